//! A spreadsheet that draws a flat plant with formulas, after Banks's classroom method.
//!
//! The plant is given as a path with no stack, which retraces each branch to return from it. Each
//! row has one symbol, and the turtle's heading and position before that symbol. Those three are
//! formulas that read only the row above and the angle and length cells. A scatter chart joins the
//! positions.

use std::cmp::Reverse;
use std::io::{self, Write};

use glam::DVec2;
use rust_xlsxwriter::{
    Chart, ChartFormat, ChartLine, ChartRange, ChartType, Format, Formula, Workbook, Worksheet,
    XlsxError, cell_range_absolute,
};

use crate::error::{Error, ErrorKind};
use crate::job::Progress;
use crate::syntax::Diagnostic;
use crate::turtle::{PathStep, PlanarPath, StepKind};

/// The number of rows above the first symbol.
const HEAD: u32 = 6;

/// The most symbols that fit on a sheet, leaving a row for the state after the last.
pub const MOST_SYMBOLS: usize = (1 << 20) - HEAD as usize - 1;

/// The columns of the turtle's state.
const HEADING: u16 = 2;
const X: u16 = 3;
const Y: u16 = 4;

/// If the turtle ever moves without drawing, successive strokes put their y in these two columns
/// by turns. The empty cells between them break the chart's line.
const STROKES: [u16; 2] = [5, 6];

/// The first of two columns that hold opposite corners of a square around the plant. The chart plots
/// them invisibly, so that both of its axes have the same scale.
const CORNERS: u16 = 8;

/// The most rows, over all sheets, that charts refer to as plain ranges. rust_xlsxwriter holds every
/// cell of such a range in memory. A longer sheet uses a union of two ranges, which it does not
/// hold, but which fewer programs read.
const PLAIN_ROWS: u32 = 1 << 15;

/// The most sheets that wait in temporary files, each of which stays open until the end.
const MOST_FILES: usize = 512;

/// The number of files that the rest of the program must still be able to open.
const SPARE_FILES: usize = 16;

/// About the bytes that rust_xlsxwriter holds for any sheet with its chart, and for each row of a
/// sheet that has no temporary file.
const SHEET_BYTES: u64 = 64 << 10;
const ROW_BYTES: u64 = 2 << 10;

/// The bytes that sheets may take under any memory limit.
const LEAST_ROOM: u64 = 20 << 20;

/// The least memory that a path takes until its sheet has been written.
pub fn bytes(path: &PlanarPath) -> u64 {
    (size_of_val(&*path.steps) + size_of_val(&*path.names)) as u64 + SHEET_BYTES
}

/// Fails if sheets that take this many bytes do not fit under a memory limit.
pub fn check_room(bytes: u64, memory: u64) -> Result<(), Error> {
    if bytes <= memory.saturating_add(LEAST_ROOM) {
        return Ok(());
    }
    let error = Diagnostic::error(None, "the spreadsheet's sheets do not fit in memory")
        .hint("ask for fewer trees or an earlier step, or raise the memory limit")
        .command_hint("ask for a smaller --forest or an earlier --step, or raise --max-memory");
    Err(Error::from(error).with_kind(ErrorKind::Memory))
}

/// Returns whether each sheet waits in a temporary file. The longest do, for as many files as the
/// system lets the program open, and the others must fit in memory.
fn choose_files(paths: &[PlanarPath], memory: u64) -> Result<Vec<bool>, Error> {
    let wanted = paths.len().min(MOST_FILES) + SPARE_FILES;
    let opened: Vec<_> = (0..wanted).map_while(|_| tempfile::tempfile().ok()).collect();
    let mut longest_first: Vec<usize> = (0..paths.len()).collect();
    longest_first.sort_by_key(|&sheet| Reverse(paths[sheet].steps.len()));
    let mut has_file = vec![true; paths.len()];
    let mut held: u64 = paths.iter().map(bytes).sum();
    for &sheet in &longest_first[opened.len().saturating_sub(SPARE_FILES)..] {
        has_file[sheet] = false;
        held += paths[sheet].steps.len() as u64 * ROW_BYTES;
    }
    check_room(held, memory).map(|()| has_file)
}

/// Writes a sheet for each path, within a memory limit.
pub fn write(
    paths: &[PlanarPath],
    title: &str,
    memory: u64,
    out: impl Write + Send,
    progress: &Progress,
) -> io::Result<()> {
    let has_file = choose_files(paths, memory).map_err(io::Error::other)?;
    let mut workbook = Workbook::new();
    progress.begin("writing", paths.iter().map(|path| path.steps.len() as u32 + 1).sum());
    let mut write = || {
        for (index, path) in paths.iter().enumerate() {
            let name =
                if paths.len() == 1 { "Plant".to_owned() } else { format!("Tree {}", index + 1) };
            let sheet = if has_file[index] {
                workbook.add_worksheet_with_constant_memory()?
            } else {
                workbook.add_worksheet()
            };
            sheet.set_name(&name)?;
            write_head(sheet, path, title)?;
            write_rows(sheet, path, progress)?;
            sheet.insert_chart(HEAD, 7, &chart(&name, path, PLAIN_ROWS / paths.len() as u32))?;
        }
        Ok(())
    };
    write().and_then(|()| workbook.save_to_writer(out)).map_err(|error| match error {
        XlsxError::IoError(error) => error,
        other => io::Error::other(other),
    })
}

fn lifts_pen(step: &PathStep) -> bool {
    matches!(step.kind, StepKind::Move(_))
}

fn formula(text: String, value: f64) -> Formula {
    Formula::new(text).set_result(value.to_string())
}

/// Writes the title, the settings and the column names. A sheet's rows must be written in order.
fn write_head(sheet: &mut Worksheet, path: &PlanarPath, title: &str) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    let input = Format::new().set_background_color("#FFF2C0");
    let (low, high) = path
        .states()
        .fold((DVec2::ZERO, DVec2::ZERO), |(low, high), (_, at)| (low.min(at), high.max(at)));
    let last_row = HEAD as usize + path.steps.len() + 1;
    let [x, y] = ['D', 'E'].map(|column| format!("{column}{}:{column}{last_row}", HEAD + 1));
    let side = format!("MAX(MAX({x})-MIN({x}),MAX({y})-MIN({y}))");
    sheet.write_string_with_format(0, 0, title.chars().take(200).collect::<String>(), &bold)?;
    for (row, name, value, sign) in [(1, "angle", path.angle, '-'), (2, "length", path.length, '+')]
    {
        sheet.write_string(row, 0, name)?.write_number_with_format(row, 1, value, &input)?;
        sheet.write_string(row, CORNERS - 1, "frame")?;
        let corner =
            (low + high + (high - low).max_element() * if sign == '-' { -1.0 } else { 1.0 }) / 2.0;
        for (column, range, value) in [(CORNERS, &x, corner.x), (CORNERS + 1, &y, corner.y)] {
            let text = format!("=(MIN({range})+MAX({range}){sign}{side})/2");
            sheet.write_formula(row, column, formula(text, value))?;
        }
    }
    sheet.write_string(3, 0, "F and R draw forward and back, f and r only move, and + and - turn. A size replaces the angle or the length.")?;
    let names = ["symbol", "size", "heading", "x", "y", "stroke", "next stroke"];
    let columns = if path.steps.iter().any(lifts_pen) { 7 } else { 5 };
    sheet.write_row_with_format(HEAD - 1, 0, names.into_iter().take(columns), &bold)?;
    sheet.set_freeze_panes(HEAD, 0).map(drop)
}

fn symbol(path: &PlanarPath, step: &PathStep) -> String {
    let pick = |sign: i8, [on, back]: [&str; 2]| if sign > 0 { on } else { back }.to_owned();
    match step.kind {
        StepKind::Draw(sign) => pick(sign, ["F", "R"]),
        StepKind::Move(sign) => pick(sign, ["f", "r"]),
        StepKind::Turn(sign) => pick(sign, ["+", "-"]),
        // A letter that does nothing must not read as one that moves.
        StepKind::Other(symbol) => match &path.names[symbol as usize] {
            name if matches!(name.as_str(), "R" | "r") => format!("{name}′"),
            name => name.clone(),
        },
    }
}

fn write_rows(
    sheet: &mut Worksheet,
    path: &PlanarPath,
    progress: &Progress,
) -> Result<(), XlsxError> {
    let text = Format::new().set_num_format("@");
    let number = Format::new().set_num_format("0.000");
    let has_strokes = path.steps.iter().any(lifts_pen);
    let mut strokes = 0;
    let mut stroke_column = None;
    for (index, (heading, at)) in path.states().enumerate() {
        // Formulas count rows from 1, so inside one this number names the row above.
        let row = HEAD + index as u32;
        if let Some(step) = path.steps.get(index) {
            sheet.write_string_with_format(row, 0, symbol(path, step), &text)?;
            if !step.size.is_nan() {
                sheet.write_number(row, 1, step.size)?;
            }
        }
        if index == 0 {
            sheet.write_row_with_format(row, HEADING, [heading, at.x, at.y], &number)?;
        } else {
            let signed_size = |setting: &str, [on, back]: [&str; 2]| {
                format!(r#"IF(B{row}="",{setting},B{row})*((A{row}="{on}")-(A{row}="{back}"))"#)
            };
            let turn = signed_size("$B$2", ["+", "-"]);
            let distance = signed_size("$B$3", ["F", "R"]);
            for (column, text, value) in [
                (HEADING, format!("=C{row}+{turn}"), heading),
                (X, format!("=D{row}+{distance}*COS(RADIANS(C{row}))"), at.x),
                (Y, format!("=E{row}+{distance}*SIN(RADIANS(C{row}))"), at.y),
            ] {
                sheet.write_formula_with_format(row, column, formula(text, value), &number)?;
            }
        }
        if has_strokes && (index == 0 || lifts_pen(&path.steps[index - 1])) {
            let mut stroke = path.steps[index..].iter().take_while(|step| !lifts_pen(step));
            let draws = stroke.any(|step| matches!(step.kind, StepKind::Draw(_)));
            strokes += usize::from(draws);
            stroke_column = draws.then_some(STROKES[strokes % 2]);
        }
        if let Some(column) = stroke_column {
            let y = formula(format!("=E{}", row + 1), at.y);
            sheet.write_formula_with_format(row, column, y, &number)?;
        }
        progress.advance().map_err(io::Error::other)?;
    }
    Ok(())
}

fn chart(sheet: &str, path: &PlanarPath, plain_rows: u32) -> Chart {
    let mut chart = Chart::new(ChartType::ScatterStraight);
    let last = HEAD + path.steps.len() as u32;
    let column = |column: u16| {
        if last <= plain_rows {
            return ChartRange::new_from_range(sheet, HEAD, column, last, column);
        }
        let [start, rest] = [(HEAD, HEAD + 1), (HEAD + 2, last)]
            .map(|(top, bottom)| cell_range_absolute(top, column, bottom, column));
        ChartRange::new_from_string(&format!("=('{sheet}'!{start},'{sheet}'!{rest})"))
    };
    for &values in if path.steps.iter().any(lifts_pen) { &STROKES[..] } else { &[Y] } {
        let series = chart.add_series().set_categories(&column(X)).set_values(&column(values));
        series.set_format(ChartLine::new().set_color("#4A7A3A").set_width(1.0));
    }
    let corners = |column: u16| (sheet, 1, column, 2, column);
    let frame = chart.add_series().set_format(ChartFormat::new().set_no_line());
    frame.set_categories(corners(CORNERS)).set_values(corners(CORNERS + 1));
    chart.legend().set_hidden();
    chart.x_axis().set_major_gridlines(false).set_hidden(true);
    chart.y_axis().set_major_gridlines(false).set_hidden(true);
    chart.set_width(620).set_height(620);
    chart
}
