//! Sorts a chunk's sites by rule, so that each rule runs over a batch.

/// Up to this many keys, a pass for each is quicker than a counting sort.
const FEW: usize = 3;

/// Indices of items, gathered by key.
pub struct Groups {
    /// Where each key's indices end.
    ends: Vec<u32>,
    indices: Vec<u32>,
}

impl Groups {
    /// Keys are below `count`. An item with no key is left out.
    pub fn new<T>(count: usize, items: &[T], key: impl Fn(&T) -> Option<usize>) -> Self {
        let (mut ends, mut indices) = (vec![0u32; count + 1], vec![0; items.len() + 1]);
        let mut total = 0;
        if count <= FEW {
            for (wanted, end) in ends.iter_mut().enumerate().take(count) {
                for (index, item) in (0..).zip(items) {
                    indices[total as usize] = index;
                    total += u32::from(key(item) == Some(wanted));
                }
                *end = total;
            }
        } else {
            items.iter().for_each(|item| ends[key(item).unwrap_or(count)] += 1);
            ends.iter_mut().for_each(|end| total += std::mem::replace(end, total));
            for (index, item) in (0..).zip(items) {
                let end = &mut ends[key(item).unwrap_or(count)];
                indices[*end as usize] = index;
                *end += 1;
            }
        }
        ends.pop();
        Self { ends, indices }
    }

    /// The indices of all the items that have a key, in order of key.
    pub fn all(&self) -> &[u32] {
        &self.indices[..self.ends.last().map_or(0, |&end| end as usize)]
    }

    /// Each key that has items, with their indices in order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[u32])> {
        let mut start = 0;
        let groups = self.ends.iter().map(move |&end| {
            &self.indices[std::mem::replace(&mut start, end) as usize..end as usize]
        });
        groups.enumerate().filter(|(_, indices)| !indices.is_empty())
    }
}
