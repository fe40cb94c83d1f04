//! The engine beside Rust that was written for one grammar: byte symbols, a column of values, and
//! count, prefix sum and fill on every thread, in huge pages that are used again.

use memmap2::MmapMut;
use rayon::prelude::*;

use crate::measure::{TREE, grow, race};

const CHUNK: usize = 16 << 10;

fn memory(bytes: usize) -> MmapMut {
    let map = MmapMut::map_anon(bytes).unwrap();
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    map
}

fn take<'a, T>(items: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    items.split_off_mut(..count).unwrap()
}

/// The angles are constants of the grammar, so like the engine it stores none.
fn tree() -> usize {
    const SUCCESSOR: &[u8; 12] = b"!F[+/A][-/A]";
    let stored = |symbol: u8| {
        usize::from(symbol == b'!' || symbol == b'F') + 2 * usize::from(symbol == b'A')
    };
    let [(mut symbols, mut values), (mut next_symbols, mut next_values)] =
        [(); 2].map(|()| (memory(16 << 20), memory(64 << 20)));
    symbols[0] = b'A';
    bytemuck::cast_slice_mut(&mut values)[..2].copy_from_slice(&[100.0f64, 30.0]);
    let mut length = 1;
    for _ in 0..20 {
        let count = |chunk: &[u8]| {
            chunk.iter().fold((0, 0), |(apices, held), &symbol| {
                (apices + usize::from(symbol == b'A'), held + stored(symbol))
            })
        };
        let counts: Vec<(usize, usize)> = symbols[..length].par_chunks(CHUNK).map(count).collect();
        let mut old_values: &[f64] = bytemuck::cast_slice(&values);
        let (mut out_symbols, mut out_values) =
            (&mut next_symbols[..], bytemuck::cast_slice_mut::<u8, f64>(&mut next_values));
        let parts = symbols[..length].chunks(CHUNK).zip(&counts).map(|(chunk, &(apices, held))| {
            (
                chunk,
                old_values.split_off(..held).unwrap(),
                take(&mut out_symbols, chunk.len() + 11 * apices),
                take(&mut out_values, held + 4 * apices),
            )
        });
        parts.collect::<Vec<_>>().into_par_iter().for_each(|(chunk, old, symbols, values)| {
            let (mut read, mut symbol_at, mut value_at) = (0, 0, 0);
            for &symbol in chunk {
                if symbol == b'A' && old[read] >= 0.0 {
                    let (s, w) = (old[read], old[read + 1]);
                    let child = [s * 0.8, w * 0.5f64.sqrt()];
                    symbols[symbol_at..][..12].copy_from_slice(SUCCESSOR);
                    values[value_at..][..6]
                        .copy_from_slice(&[w, s, child[0], child[1], child[0], child[1]]);
                    (read, symbol_at, value_at) = (read + 2, symbol_at + 12, value_at + 6);
                } else {
                    symbols[symbol_at] = symbol;
                    symbol_at += 1;
                    if stored(symbol) == 1 {
                        values[value_at] = old[read];
                        (read, value_at) = (read + 1, value_at + 1);
                    }
                }
            }
        });
        length += 11 * counts.iter().map(|&(apices, _)| apices).sum::<usize>();
        (symbols, values, next_symbols, next_values) = (next_symbols, next_values, symbols, values);
    }
    length
}

fn bush() -> usize {
    let [mut symbols, mut next] = [(); 2].map(|()| memory(16 << 20));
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
        (symbols, next, length) = (next, symbols, sizes.iter().sum());
    }
    length
}

pub fn run() {
    let workloads = [
        ("tree", TREE, 20, tree as fn() -> usize),
        ("bush", include_str!("workloads/bush.grow"), 13, bush),
    ];
    for (name, text, step, by_hand) in workloads {
        assert_eq!(grow(text, step).modules(), by_hand());
        let [engine, limit] = race([&|| drop(grow(text, step)), &|| _ = by_hand()]);
        println!(
            "  {name}: {:.2} times the time of hand-written Rust ({engine:.0} ms against {limit:.0} ms)",
            engine / limit
        );
    }
}
