//! Contact sheets: many plants side by side, each over its caption.

use super::sequence::GrowthSequence;
use super::spec::{OutputSpec, Sheet};
use crate::export::file::Output;
use crate::job::Progress;
use crate::picture::{Caption, text_color_on};
use crate::plant::{Growth, Purpose};
use crate::render::GpuGeometry;
use crate::syntax::Diagnostic;
use crate::{Image, Picture, Renderer, Result, export};

/// The most steps on a sheet. Longer growth is sampled at even intervals.
const MOST_STEPS: u32 = 100;

/// The layout of a sheet's cells, in pixels.
struct Grid {
    columns: u32,
    cell: [u32; 2],
    font_size: f32,
}

impl Grid {
    fn new(size: [u32; 2], count: usize, columns: Option<u32>) -> Self {
        let columns = columns.unwrap_or((count as f64).sqrt().ceil() as u32).min(count as u32);
        let cell = [size[0] / columns, size[1] / (count as u32).div_ceil(columns)];
        Self { columns, cell, font_size: (cell[0].min(cell[1]) as f32 / 18.0).max(11.0) }
    }

    /// Returns the size of a cell's picture, without its caption.
    fn picture(&self) -> Result<[u32; 2]> {
        let size = [self.cell[0], self.cell[1].saturating_sub((1.7 * self.font_size) as u32)];
        if size.contains(&0) {
            let error = Diagnostic::error(None, "the sheet is too small for its cells");
            return Err(error
                .hint("use a larger size")
                .command_hint("give a larger --size")
                .into());
        }
        Ok(size)
    }

    fn corner(&self, index: usize) -> [u32; 2] {
        [index as u32 % self.columns * self.cell[0], index as u32 / self.columns * self.cell[1]]
    }
}

impl OutputSpec {
    pub fn sheet(
        &self,
        sheet: Sheet,
        columns: Option<u32>,
        renderer: &Renderer,
        output: Output,
        progress: &Progress,
    ) -> Result<()> {
        let mut sequence = GrowthSequence::new(self)?;
        let presets = self.scene.presets().collect::<Vec<_>>();
        let [first, last] = [sequence.first, sequence.last].map(|time| time as u32);
        let stride = sequence.stride.max((last - first + 1).div_ceil(MOST_STEPS));
        let mut steps: Vec<u32> = (first..=last).rev().step_by(stride as usize).collect();
        steps.reverse();
        let captions: Vec<String> = match sheet {
            Sheet::Presets if presets.is_empty() => {
                return Err(Diagnostic::error(None, "the scene has no presets to put on a sheet")
                    .hint("make a sheet of steps instead")
                    .command_hint("use `--sheet steps`")
                    .into());
            }
            Sheet::Presets => presets.iter().map(|&name| name.chars().take(40).collect()).collect(),
            Sheet::Steps => steps.iter().map(|step| format!("step {step}")).collect(),
        };
        let grid = Grid::new(self.picture.size, captions.len(), columns);
        let picture = Picture { size: grid.picture()?, ..self.picture };
        let shared = (sheet == Sheet::Steps).then(|| sequence.framing(progress)).transpose()?;
        let background = self.picture.background.unwrap_or(
            Growth::new(&self.scene, &self.options)?.presentation.look.styled(self.picture.style).1,
        );

        let mut image = Image::filled(self.picture.size, background)?;
        let no_progress = &Progress::default();
        progress.begin("drawing", captions.len() as u32);
        for index in 0..captions.len() {
            let geometry = match sheet {
                Sheet::Presets => {
                    let options = self.options.clone().preset(presets[index]);
                    Growth::new(&self.scene, &options)?
                        .grow(Purpose::Geometry, no_progress)?
                        .geometry()?
                }
                Sheet::Steps => sequence.at(steps[index].into())?,
            };
            let model = GpuGeometry::upload(&renderer.gpu, &geometry, || true)?;
            let view = picture.view(shared.as_ref().unwrap_or(&model.framing));
            image.put(&renderer.render_to_image(&model, &view, no_progress)?, grid.corner(index));
            progress.advance()?;
        }
        let below = |index: usize| {
            let [left, top] = grid.corner(index);
            glam::vec2((left + picture.size[0] / 2) as f32, (top + picture.size[1]) as f32)
        };
        let captions: Vec<Caption> = captions
            .iter()
            .enumerate()
            .map(|(index, text)| Caption::centered(below(index), text))
            .collect();
        image.draw_captions(&captions, grid.font_size, text_color_on(background));
        let metadata = self.metadata(Some((sheet, grid.columns)))?;
        output.write(|out| export::png::write(&image, &metadata, out))
    }
}
