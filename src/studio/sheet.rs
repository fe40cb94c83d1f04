//! Contact sheets: many plants side by side, each over its caption.

use super::Recipe;
use super::animation::Reel;
use crate::export::file::Output;
use crate::job::Progress;
use crate::render::{Caption, Model, ink_on};
use crate::scene::{Growth, Purpose};
use crate::{Error, Image, Options, Picture, Renderer, Result, export};

/// Of more steps than this, an even choice is shown.
const MOST_STEPS: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Sheet {
    /// Each fitted to its own cell
    Presets,
    /// All at one scale
    Steps,
}

/// Where the cells of a sheet are.
struct Grid {
    columns: u32,
    cell: [u32; 2],
    /// The height of a caption's letters.
    letters: f32,
}

impl Grid {
    fn new(size: [u32; 2], count: usize, columns: Option<u32>) -> Self {
        let columns = columns.unwrap_or((count as f64).sqrt().ceil() as u32).min(count as u32);
        let cell = [size[0] / columns, size[1] / (count as u32).div_ceil(columns)];
        Self { columns, cell, letters: (cell[0].min(cell[1]) as f32 / 18.0).max(11.0) }
    }

    /// Of a cell's picture, without its caption.
    fn picture(&self) -> Result<[u32; 2]> {
        let size = [self.cell[0], self.cell[1].saturating_sub((1.7 * self.letters) as u32)];
        if size.contains(&0) {
            Err(Error::new("the sheet is too small for its cells", "give a larger --size"))
        } else {
            Ok(size)
        }
    }

    fn corner(&self, index: usize) -> [u32; 2] {
        [index as u32 % self.columns * self.cell[0], index as u32 / self.columns * self.cell[1]]
    }
}

impl Recipe {
    pub fn sheet(
        &self,
        sheet: Sheet,
        columns: Option<u32>,
        renderer: &Renderer,
        output: Output,
        progress: &Progress,
    ) -> Result<()> {
        let (mut reel, presets) = (Reel::new(self)?, self.scene.presets().collect::<Vec<_>>());
        let [first, last] = reel.times.map(|time| time as u32);
        let stride = reel.stride.max((last - first + 1).div_ceil(MOST_STEPS));
        let mut steps: Vec<u32> = (first..=last).rev().step_by(stride as usize).collect();
        steps.reverse();
        let captions: Vec<String> = match sheet {
            Sheet::Presets if presets.is_empty() => {
                return Err(Error::new(
                    "the scene has no presets to put on a sheet",
                    "use `--sheet steps`",
                ));
            }
            Sheet::Presets => presets.iter().map(|&name| name.chars().take(40).collect()).collect(),
            Sheet::Steps => steps.iter().map(|step| format!("step {step}")).collect(),
        };
        let grid = Grid::new(self.picture.size, captions.len(), columns);
        let picture = Picture { size: grid.picture()?, ..self.picture };
        let shared = (sheet == Sheet::Steps).then(|| reel.framing(progress)).transpose()?;
        let background = self.picture.background.unwrap_or(
            Growth::new(&self.scene, &self.options)?.presentation.look.styled(self.picture.style).1,
        );

        let (mut image, quietly) =
            (Image::filled(self.picture.size, background)?, &Progress::default());
        progress.begin("drawing", captions.len() as u32);
        for index in 0..captions.len() {
            let geometry = match sheet {
                Sheet::Presets => Growth::new(
                    &self.scene,
                    &Options::preset(self.options.clone(), presets[index]),
                )?
                .grow(Purpose::Geometry, quietly)?
                .geometry()?,
                Sheet::Steps => reel.at(steps[index].into())?,
            };
            let model = Model::upload(&renderer.gpu, &geometry, || true)?;
            image.put(
                &renderer.photograph(
                    &model,
                    &picture.shot(shared.as_ref().unwrap_or(&model.framing)),
                    quietly,
                )?,
                grid.corner(index),
            );
            progress.advance()?;
        }
        let below = |index: usize| {
            let [left, top] = grid.corner(index);
            egui::pos2((left + picture.size[0] / 2) as f32, (top + picture.size[1]) as f32)
        };
        let captions: Vec<Caption> = captions
            .iter()
            .enumerate()
            .map(|(index, text)| Caption { at: below(index), text })
            .collect();
        image.letter(&captions, grid.letters, ink_on(background));
        let notes = self.notes(Some((sheet, grid.columns)))?;
        output.write(|out| export::png::write(&image, &notes, out))
    }
}
