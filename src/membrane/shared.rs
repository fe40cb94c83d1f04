//! Spells the trees of an enumeration as a shared word, with one phrase for each distinct subtree.

use num_bigint::BigUint;

use super::enumeration::Enumeration;
use super::grammar::Object;
use super::interpretation::{Interpretation, Shading};
use crate::word::{CLOSE, CUT, Entry, Phrase, PhraseBook, SharedWord};

/// The size of one tree.
#[derive(Clone)]
pub struct TreeSize {
    pub membranes: BigUint,
    /// The length of the word that draws it.
    pub modules: BigUint,
}

impl Enumeration {
    /// Returns the size and the probability of each tree.
    pub fn sizes(&self, drawing: &Interpretation) -> Vec<(TreeSize, f64)> {
        let mut sizes: Vec<TreeSize> = Vec::new();
        for (region, subtrees) in self.subtrees() {
            let own = drawing.prefix(&self.system, region, None).symbols.len() + 1;
            let mut size = TreeSize { membranes: 1u8.into(), modules: own.into() };
            for &(child, copies) in subtrees {
                size.membranes += &sizes[child as usize].membranes * copies;
                size.modules += &sizes[child as usize].modules * copies;
            }
            sizes.push(size);
        }
        self.skins.iter().map(|&(skin, chance)| (sizes[skin as usize].clone(), chance)).collect()
    }

    /// Whether each distinct subtree is part of some tree. Others were only passed on the way.
    fn in_use(&self) -> Vec<bool> {
        let mut in_use = vec![false; self.subtrees().len()];
        self.skins.iter().for_each(|&(skin, _)| in_use[skin as usize] = true);
        for (tree, (_, subtrees)) in self.subtrees().enumerate().rev() {
            for &(child, _) in subtrees {
                in_use[child as usize] |= in_use[tree];
            }
        }
        in_use
    }

    /// The greatest count of an object in any one membrane.
    pub fn greatest_count(&self, object: Object) -> u64 {
        let used = self.subtrees().zip(self.in_use()).filter(|&(_, is_used)| is_used);
        used.map(|((region, _), _)| region.objects.count(object)).max().unwrap_or(0)
    }

    /// Returns the word of all the trees. A module's label is the index of the subtree that it draws
    /// or stands for.
    pub fn word(&self, drawing: &Interpretation, shading: Shading) -> SharedWord {
        let mut book = PhraseBook::default();
        let phrases: Vec<Phrase> = self.subtrees().map(|_| book.reserve()).collect();
        for (&phrase, (region, subtrees)) in phrases.iter().zip(self.subtrees()) {
            // Copies of a child are written as in binary, with a phrase for each power of two.
            let mut children = Vec::new();
            for &(child, copies) in subtrees {
                let mut power = Entry { refers_to: Some(child), label: Some(child) };
                for bit in 0..=copies.ilog2() {
                    if bit > 0 {
                        let doubled = book.reserve();
                        (0..2).for_each(|_| book.push(doubled, CUT, &[], power));
                        power = Entry { refers_to: Some(doubled), label: None };
                    }
                    children.extend((copies >> bit & 1 == 1).then_some(power));
                }
            }
            let own = Entry { refers_to: None, label: Some(phrase) };
            let prefix = drawing.prefix(&self.system, region, shading);
            let mut rest = &prefix.values[..];
            for &symbol in &prefix.symbols {
                let values;
                (values, rest) = rest.split_at(drawing.alphabet.stored()[symbol as usize].into());
                book.push(phrase, symbol, values, own);
            }
            // The turtle does nothing for a cut, which here only holds the place of a phrase.
            children.into_iter().for_each(|child| book.push(phrase, CUT, &[], child));
            book.push(phrase, CLOSE, &[], own);
        }
        book.finish(self.skins.iter().map(|&(skin, _)| skin).collect(), &drawing.alphabet)
    }

    /// Returns the label and the contents of the outermost membrane of a subtree.
    pub fn describe(&self, subtree: u32) -> Option<(&str, String)> {
        let (region, _) = self.subtrees().nth(subtree as usize)?;
        Some((
            &self.system.labels[region.label as usize].0,
            self.system.format_objects(&region.objects),
        ))
    }
}
