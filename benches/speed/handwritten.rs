//! Compares Arbora with Rust that is written for one grammar, which shows the cost of being general.
//!
//! The hand-written code keeps a byte for each symbol, and the parameters in a separate array. At each
//! step it counts the output of each chunk of the word, divides the output buffers by those counts, and
//! fills the parts in parallel. It swaps between two sets of buffers, which are in huge pages.

use memmap2::MmapMut;
use rayon::prelude::*;

use crate::timing::{ROUNDS, median_times};
use crate::workloads::{BUSH, TREE, derive};

/// The number of symbols that one task rewrites.
const CHUNK: usize = 16 << 10;

fn allocate(bytes: usize) -> MmapMut {
    let map = MmapMut::map_anon(bytes).unwrap();
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    map
}

/// Removes the first `count` items from a slice, and returns them.
fn take<'a, T>(items: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    items.split_off_mut(..count).unwrap()
}

/// Derives `tree`, and returns its number of modules. Like Arbora, it does not store constant angles.
fn tree() -> usize {
    const SUCCESSOR: &[u8; 12] = b"!F[+/A][-/A]";
    let value_count = |symbol: u8| {
        usize::from(symbol == b'!' || symbol == b'F') + 2 * usize::from(symbol == b'A')
    };
    let [mut symbols, mut next_symbols] = [16 << 20; 2].map(allocate);
    let [mut values, mut next_values] = [64 << 20; 2].map(allocate);
    symbols[0] = b'A';
    bytemuck::cast_slice_mut(&mut values)[..2].copy_from_slice(&[100.0f64, 30.0]);
    let mut length = 1;
    for _ in 0..20 {
        let count = |chunk: &[u8]| {
            chunk.iter().fold((0, 0), |(apices, value_total), &symbol| {
                (apices + usize::from(symbol == b'A'), value_total + value_count(symbol))
            })
        };
        let counts: Vec<(usize, usize)> = symbols[..length].par_chunks(CHUNK).map(count).collect();
        let mut old_values: &[f64] = bytemuck::cast_slice(&values);
        let mut out_symbols = &mut next_symbols[..];
        let mut out_values: &mut [f64] = bytemuck::cast_slice_mut(&mut next_values);
        let parts =
            symbols[..length].chunks(CHUNK).zip(&counts).map(|(chunk, &(apices, value_total))| {
                (
                    chunk,
                    old_values.split_off(..value_total).unwrap(),
                    take(&mut out_symbols, chunk.len() + 11 * apices),
                    take(&mut out_values, value_total + 4 * apices),
                )
            });
        parts.collect::<Vec<_>>().into_par_iter().for_each(|(chunk, old, symbols, values)| {
            let mut read = 0;
            let mut symbol_at = 0;
            let mut value_at = 0;
            for &symbol in chunk {
                if symbol == b'A' && old[read] >= 0.0 {
                    let s = old[read];
                    let w = old[read + 1];
                    let child = [s * 0.8, w * 0.5f64.sqrt()];
                    symbols[symbol_at..][..12].copy_from_slice(SUCCESSOR);
                    values[value_at..][..6]
                        .copy_from_slice(&[w, s, child[0], child[1], child[0], child[1]]);
                    read += 2;
                    symbol_at += 12;
                    value_at += 6;
                } else {
                    symbols[symbol_at] = symbol;
                    symbol_at += 1;
                    if value_count(symbol) == 1 {
                        values[value_at] = old[read];
                        read += 1;
                        value_at += 1;
                    }
                }
            }
        });
        length += 11 * counts.iter().map(|&(apices, _)| apices).sum::<usize>();
        std::mem::swap(&mut symbols, &mut next_symbols);
        std::mem::swap(&mut values, &mut next_values);
    }
    length
}

/// Derives `bush`, and returns its number of modules.
fn bush() -> usize {
    let [mut symbols, mut next] = [16 << 20; 2].map(allocate);
    symbols[0] = b'X';
    let mut length = 1;
    for _ in 0..13 {
        let size = |chunk: &[u8]| {
            chunk
                .iter()
                .map(|&symbol| 1 + usize::from(symbol == b'F') + 10 * usize::from(symbol == b'X'))
                .sum::<usize>()
        };
        let sizes: Vec<usize> = symbols[..length].par_chunks(CHUNK).map(size).collect();
        let mut out = &mut next[..];
        let parts: Vec<_> = symbols[..length]
            .chunks(CHUNK)
            .zip(&sizes)
            .map(|(chunk, &size)| (chunk, take(&mut out, size)))
            .collect();
        parts.into_par_iter().for_each(|(chunk, mut out)| {
            for &symbol in chunk {
                match symbol {
                    b'X' => take(&mut out, 11).copy_from_slice(b"F[+X][-X]FX"),
                    b'F' => take(&mut out, 2).copy_from_slice(b"FF"),
                    _ => take(&mut out, 1)[0] = symbol,
                }
            }
        });
        std::mem::swap(&mut symbols, &mut next);
        length = sizes.iter().sum();
    }
    length
}

pub fn run() {
    let workloads = [("tree", TREE, 20, tree as fn() -> usize), ("bush", BUSH, 13, bush)];
    for (name, scene, step, by_hand) in workloads {
        assert_eq!(derive(scene, step).modules(), by_hand());
        let [general, special] =
            median_times(ROUNDS, [&|| drop(derive(scene, step)), &|| _ = by_hand()]);
        println!(
            "  {name}: {:.2} times the time of hand-written Rust ({general:.0} ms against {special:.0} ms)",
            general / special
        );
    }
}
