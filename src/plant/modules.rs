//! The modules of a plant's word, for a caller to walk.

use std::fmt;

use super::trees::Plant;
use crate::error::{Error, Result};
use crate::job::Progress;
use crate::kinds::{Interpret, MaybeOwned, SharedTree};
use crate::word::Alphabet;

/// The viewer gets only this many modules of a tree whose subtrees are shared.
const SHARED_PREFIX: usize = 4096;

/// The string of modules of one tree. See [`Plant::word`].
pub struct Word<'a> {
    word: MaybeOwned<'a>,
    alphabet: &'a Alphabet,
}

/// One module of a [`Word`], such as `F(2.5)` or `[`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Module<'a> {
    name: &'a str,
    parameters: &'a [f64],
}

impl Plant {
    /// Returns the word of a tree, counted from 0. For an L-system it is the derived word, before
    /// interpretation. For a membrane system or a graph it is the word that the turtle draws.
    pub fn word(&self, tree: usize) -> Result<Word<'_>> {
        let Some(tree) = self.grown().nth(tree) else {
            let hint = format!("the trees are numbered from 0 to {}", self.tree_count() - 1);
            return Err(Error::new(format!("there is no tree {tree}"), hint));
        };
        if let Some((word, alphabet)) = tree.state.as_word().map(|state| state.word()) {
            return Ok(Word { word: MaybeOwned::Borrowed(word), alphabet });
        }
        if let Some(SharedTree { all, index, .. }) = tree.state.as_shared() {
            let word = all.word(None).prefix(*index, SHARED_PREFIX, all.alphabet());
            return Ok(Word { word: MaybeOwned::Owned(word), alphabet: all.alphabet() });
        }
        let progress = Progress::new();
        let job = self.growth.job(&progress);
        let request = Interpret::plain(self.step(), job);
        let drawn = tree.state.interpret(request).map_err(|fault| self.drawing_error(fault))?;
        Ok(Word { word: drawn.word, alphabet: drawn.alphabet })
    }
}

impl Word<'_> {
    /// The number of modules, brackets included.
    pub fn len(&self) -> usize {
        self.word.len()
    }

    /// Whether it has no modules.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The modules, from the base of the plant on.
    pub fn modules(&self) -> impl Iterator<Item = Module<'_>> {
        let chunks = self.word.chunks().into_iter();
        let modules = chunks.flat_map(|chunk| self.word.modules(chunk, self.alphabet));
        modules.map(|(letter, parameters)| Module { name: &letter.name, parameters })
    }
}

impl fmt::Debug for Word<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Word").field("len", &self.len()).finish_non_exhaustive()
    }
}

impl<'a> Module<'a> {
    /// Its name, such as `F`, `Bud` or `[`.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The values of its parameters.
    pub fn parameters(&self) -> &'a [f64] {
        self.parameters
    }
}
