//! Chooses where along a limb its rings go, by the Douglas-Peucker algorithm.

use glam::Vec3;

/// Every station whose index is a multiple of this is kept, which bounds the work.
const LONGEST_RUN: usize = 512;

/// A place for a ring.
pub struct Station {
    pub along: f32,
    pub color: i16,
    /// Values that a tube interpolates between its rings, such as points of its surface.
    pub marks: [Vec3; 4],
}

/// Returns the indices of the stations that are needed to keep every mark within `tolerance`. They
/// include both ends, and each change of colour.
pub fn needed(stations: &[Station], tolerance: f32) -> Vec<usize> {
    let mut kept = vec![0];
    for index in 1..stations.len() {
        let changes = stations[index].color != stations[index - 1].color;
        if changes || index + 1 == stations.len() || index % LONGEST_RUN == 0 {
            refine(stations, index, tolerance, &mut kept);
        }
    }
    kept
}

/// Keeps `last`, after those that are needed between it and the latest that was kept.
fn refine(stations: &[Station], last: usize, tolerance: f32, kept: &mut Vec<usize>) {
    let first = kept[kept.len() - 1];
    let [from, to] = [&stations[first], &stations[last]];
    let error = |index: usize| {
        let Station { along, marks, .. } = &stations[index];
        let share = (along - from.along) / (to.along - from.along);
        let errors = (from.marks.iter().zip(to.marks).zip(marks))
            .map(|((from, to), mark)| (*from + (to - *from) * share).distance_squared(*mark));
        (errors.fold(0.0, f32::max), index)
    };
    match (first + 1..last).map(error).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((error, worst)) if error > tolerance * tolerance => {
            refine(stations, worst, tolerance, kept);
            refine(stations, last, tolerance, kept);
        }
        _ => kept.push(last),
    }
}
