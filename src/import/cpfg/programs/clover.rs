//! clover: the light on a field, under the leaves that have been laid on it.
//!
//! `?E(1, area)` adds a round leaf, and `?E(2, area)` takes one away. `?E(x)` and `?E(0, x)` are told the
//! light. The program's memory is a grid with the number of leaves over each cell.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DVec2, UVec2, Vec3Swizzles};

use super::parameters::{ANY, NOT_NEGATIVE, POSITIVE, Parameters};
use super::program::{Program, for_each_message};
use crate::files::Sources;
use crate::import::cpfg::lines::Line;
use crate::import::image::Channel;
use crate::job::Fault;
use crate::limits;
use crate::lsystem::script::{Exchange, Message};
use crate::syntax::{Diagnostic, Parsed};

/// What a transmittance of 0 stands for.
const OPAQUE: f64 = 0.0001;

#[derive(Debug)]
pub struct Clover {
    corner: DVec2,
    /// The size of the field.
    range: DVec2,
    cells: UVec2,
    transmittance: f64,
    /// Red and green. The green is the light that falls on the field, which is otherwise 1.
    image: Option<[Channel; 2]>,
    keeps_leaves: bool,
    is_y_up: bool,
}

impl Clover {
    pub fn read(file: &mut Parameters, sources: &mut Sources) -> Self {
        let cells = file.numbers("grid size", [512.0; 2], 1.0..=limits::GRID_SIDE.into());
        let transmittance = file.number("transmittance", 0.6, NOT_NEGATIVE);
        let image = file.last("input image").map(|line| image(&line, file, sources));
        Self {
            corner: file.numbers("grid position", [-1.0; 2], ANY).into(),
            range: file.numbers("grid range", [2.0; 2], POSITIVE).into(),
            cells: DVec2::from(cells).as_uvec2(),
            transmittance: if transmittance == 0.0 { OPAQUE } else { transmittance },
            image: image.and_then(|image| file.diagnostics.keep(image)),
            keeps_leaves: !file.says("remove old leaves", &["yes", "on"]),
            is_y_up: file.says("z is up", &["no", "off"]),
        }
    }

    /// Converts lengths along the field's two sides to numbers of cells.
    fn in_cells(&self, lengths: DVec2) -> DVec2 {
        (lengths.as_vec2() / self.range.as_vec2() * self.cells.as_vec2()).as_dvec2()
    }

    /// The cell that a message is in, which may be outside the grid.
    fn cell(&self, message: &Message) -> DVec2 {
        let point = if self.is_y_up { message.position.xz() } else { message.position.xy() };
        self.in_cells(point - self.corner).floor()
    }

    /// Applies `change` to the count of each cell that a leaf covers.
    fn cover(&self, leaf: &Message, counts: &mut [u8], change: impl Fn(u8) -> u8) {
        let center = self.cell(leaf);
        let radii = self.in_cells(DVec2::splat((leaf.values[1].max(0.0) / PI).sqrt())).ceil();
        let [first, end] =
            [center - radii, center + radii].map(|corner| corner.as_uvec2().min(self.cells));
        for y in first.y..end.y {
            let up = f64::from(y) - center.y;
            let half = (radii.x * (radii.y * radii.y - up * up).sqrt() / radii.y).floor();
            let [from, to] =
                [center.x - half, center.x + half + 1.0].map(|x| (x as u32).clamp(first.x, end.x));
            let row = &mut counts[(y * self.cells.x) as usize..];
            row[from as usize..to.max(from) as usize].iter_mut().for_each(|n| *n = change(*n));
        }
    }

    /// The two answers to a query: the light, and the image's red.
    fn sense(&self, message: &Message, counts: &[u8]) -> [f64; 2] {
        let cell = self.cell(message);
        if !(cell.cmpge(DVec2::ZERO) & cell.cmplt(self.cells.as_dvec2())).all() {
            return [0.0; 2];
        }
        let cell = cell.as_uvec2();
        let pixel = |image: &Channel| {
            f64::from(image.at(cell * (image.size - 1) / (self.cells - 1).max(UVec2::ONE)))
        };
        let [red, green] =
            self.image.as_ref().map_or([0.0, 255.0], |image| image.each_ref().map(pixel));
        let leaves = counts[(cell.y * self.cells.x + cell.x) as usize];
        [green / 255.0 * self.transmittance.powi(leaves.into()), red / 128.0]
    }
}

impl Program for Clover {
    fn takes(&self, values: usize) -> bool {
        values > 0
    }

    fn answer(&self, Exchange { messages, memory, job, .. }: Exchange) -> Result<(), Fault> {
        let size = self.cells.element_product() as usize;
        let job = job.reserve(size as u64)?;
        if !self.keeps_leaves || memory.is_empty() {
            *memory = Arc::new(vec![0; size]);
        }
        let is_query = |message: &Message| message.values.len() == 1 || message.values[0] == 0.0;
        for leaf in messages.iter().filter(|message| !is_query(message)) {
            job.check_cancelled()?;
            let counts: &mut Vec<u8> = Arc::make_mut(memory);
            if leaf.values[0] == 1.0 {
                self.cover(leaf, counts, |count| count.saturating_add(1));
            } else {
                self.cover(leaf, counts, |count| count.saturating_sub(1));
            }
        }
        for_each_message(messages, job, |_, message| {
            if is_query(message) {
                let answers = self.sense(message, memory);
                message.values.iter_mut().zip(answers).for_each(|(value, answer)| *value = answer);
            }
        })
    }
}

/// Reads the image that a line names.
fn image(line: &Line, file: &Parameters, sources: &mut Sources) -> Parsed<[Channel; 2]> {
    let name = line.value.split_whitespace().next().unwrap_or_default();
    let bytes = sources
        .bytes(&file.folder.join(name))
        .map_err(|error| Diagnostic { span: Some(line.span), ..error })?;
    sources.add_to_fingerprint(&bytes);
    let read =
        || -> Result<_, String> { Ok([Channel::read(&bytes, 0)?, Channel::read(&bytes, 1)?]) };
    read().map_err(|why| {
        Diagnostic::error(line.span, format!("cannot read {name}: {why}"))
            .hint("save it as an SGI image (.rgb), with 8 bits to a channel")
    })
}
