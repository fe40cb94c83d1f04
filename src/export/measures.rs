//! Measures as a CSV table.

use std::io::{self, Write};

use crate::measures::Measures;
use crate::word::write_number;

/// Writes a header and then each row of the measures. A value that does not exist is an empty cell.
pub fn measures_csv(measures: &Measures, mut out: impl Write) -> io::Result<()> {
    // A name has only letters, digits and `_`, and starts with no digit. So it needs no quotes, and no
    // spreadsheet takes it for a formula.
    let names: Vec<&str> = measures.columns().map(|(name, _)| name).collect();
    writeln!(out, "{}", names.join(","))?;
    let mut line = Vec::new();
    for row in 0..measures.rows() {
        line.clear();
        for (_, values) in measures.columns() {
            if !values[row].is_nan() {
                write_number(&mut line, values[row]);
            }
            line.push(b',');
        }
        line.pop();
        line.push(b'\n');
        out.write_all(&line)?;
    }
    Ok(())
}
