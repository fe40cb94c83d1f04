//! Reads colour maps and materials into a palette.

use std::path::PathBuf;

use glam::Vec3;

use crate::files::Sources;
use crate::geometry::{Color, Look};
use crate::limits;
use crate::syntax::{Diagnostic, Parsed};

const BLOCK: usize = 256;

/// The bytes of a material: index, transparency, ambient, diffuse, emitted and specular colour.
const RECORD: usize = 15;

/// The colour of an index that no file defines.
const UNDEFINED: Color = Color::rgb(200, 200, 200);

/// Also returns whether any file is a colour map, which gives surface patches their own colours.
pub fn read(files: &[(usize, PathBuf)], sources: &mut Sources) -> Parsed<(Look, bool)> {
    let (mut look, mut has_map) = (Look::default(), false);
    if !files.is_empty() {
        (look.palette, look.background) = (Vec::new(), Color::rgb(0, 0, 0));
    }
    for (block, path) in files.iter().filter(|&&(block, _)| block < limits::PALETTE_COLORS / BLOCK)
    {
        let bytes = sources.bytes(path)?;
        look.palette.resize(look.palette.len().max((block + 1) * BLOCK), UNDEFINED);
        let palette = &mut look.palette[block * BLOCK..][..BLOCK];
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let may_be_map = !extension.starts_with("mat") && (3..=4 * BLOCK).contains(&bytes.len());
        let background = if may_be_map || bytes.len() == 3 * BLOCK {
            for (slot, &[red, green, blue]) in palette.iter_mut().zip(bytes.as_chunks().0) {
                *slot = Color::rgb(red, green, blue);
            }
            has_map = true;
            Some(palette[0])
        } else if (RECORD..=2 * RECORD * BLOCK).contains(&bytes.len()) {
            let records = bytes.as_chunks::<RECORD>().0;
            records.iter().for_each(|record| palette[usize::from(record[0])] = lit(record));
            let first = records.iter().find(|record| record[0] == 0);
            first.map(|record| Color::rgb(record[8], record[9], record[10]))
        } else {
            let message =
                format!("{} is neither a colour map nor a file of materials", path.display());
            let error = Diagnostic::error(None, message);
            return Err(error.hint("name another file").command_hint("name another with --colors"));
        };
        look.background = background.filter(|_| *block == 0).unwrap_or(look.background);
    }
    look.palette.extend(look.palette.is_empty().then_some(UNDEFINED));
    Ok((look, has_map))
}

fn lit(record: &[u8; RECORD]) -> Color {
    let [ambient, diffuse, emitted] =
        [2, 5, 8].map(|first| Vec3::from([0, 1, 2].map(|at| f32::from(record[first + at]))));
    in_full_light(ambient, diffuse, emitted)
}

/// Returns the colour of a material in full light, from its three colours, whose channels go up to 255.
pub fn in_full_light(ambient: Vec3, diffuse: Vec3, emitted: Vec3) -> Color {
    let channels = 0.8 * (ambient + diffuse) + emitted;
    // Too bright a colour is dimmed as a whole, which keeps its hue.
    let dimming = (255.0 / channels.max_element().max(255.0)).sqrt();
    let [red, green, blue] = (channels * dimming).to_array().map(|channel| channel as u8);
    Color::rgb(red, green, blue)
}
