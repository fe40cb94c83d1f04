//! Sorts a chunk's sites by rule, so that each rule runs over a batch.

/// Indices of items, gathered by key.
pub struct Groups {
    /// Where each key's indices end.
    ends: Vec<u32>,
    indices: Vec<u32>,
}

impl Groups {
    /// A counting sort. An item with no key is left out.
    pub fn new(count: usize, keys: impl Iterator<Item = Option<usize>> + Clone) -> Self {
        let keys = keys.enumerate().filter_map(|(index, key)| Some((index as u32, key?)));
        if count <= 1 {
            let indices: Vec<u32> = keys.map(|(index, _)| index).collect();
            return Self { ends: vec![indices.len() as u32], indices };
        }
        let mut ends = vec![0u32; count];
        keys.clone().for_each(|(_, key)| ends[key] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut indices = vec![0; total as usize];
        for (index, key) in keys {
            indices[ends[key] as usize] = index;
            ends[key] += 1;
        }
        Self { ends, indices }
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
