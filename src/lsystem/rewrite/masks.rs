//! Picks items out of a list by way of bit masks, so that no branch depends on a single item.

/// The items that one mask covers.
pub const WIDTH: usize = u64::BITS as usize;

/// Returns a bit for each of up to [`WIDTH`] items, set if the item is wanted.
#[inline(always)]
pub fn mask<T: Copy>(items: &[T], is_wanted: impl Fn(T) -> bool) -> u64 {
    /// Multiplying by this moves the low bit of each byte into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; WIDTH];
    flags.iter_mut().zip(items).for_each(|(flag, &item)| *flag = u8::from(is_wanted(item)));
    let bytes = flags.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight));
    bytes.rfold(0, |mask, eight| mask << 8 | eight.wrapping_mul(GATHER) >> 56)
}

/// The indices of the bits that are set, in order.
#[inline(always)]
pub fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    (0..mask.count_ones()).map(move |_| {
        let index = mask.trailing_zeros() as usize % WIDTH;
        mask &= mask.wrapping_sub(1);
        index
    })
}

/// Appends what `make` gives for the index of each item that is wanted.
#[inline]
pub fn extend_where<T: Copy, U>(
    list: &mut Vec<U>,
    items: &[T],
    is_wanted: impl Fn(T) -> bool + Copy,
    make: impl Fn(usize) -> U + Copy,
) {
    for (block, items) in items.chunks(WIDTH).enumerate() {
        list.extend(ones(mask(items, is_wanted)).map(move |index| make(block * WIDTH + index)));
    }
}

/// Keeps the lanes whose numbers `is_kept` accepts.
#[inline]
pub fn retain_lanes(lanes: &mut Vec<u8>, mut is_kept: impl FnMut(usize) -> bool) {
    let flags = &mut [false; 256][..lanes.len()];
    flags.iter_mut().zip(&*lanes).for_each(|(flag, &lane)| *flag = is_kept(lane.into()));
    if flags.iter().fold(false, |any, &flag| any | !flag) {
        let all = &mut [0; 256][..lanes.len()];
        all.copy_from_slice(lanes);
        lanes.clear();
        extend_where(lanes, flags, |flag| flag, |index| all[index]);
    }
}
