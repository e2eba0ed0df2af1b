//! Integer programs as files, in the parts of the CPLEX LP and free MPS formats that all solvers read alike.

use std::fmt::{self, Display, Formatter};

use super::program::{IntegerProgram, Sense};

/// Terms on a line of an LP file. Some readers stop at 255 characters.
const TERMS_A_LINE: usize = 4;

impl IntegerProgram {
    /// The text of a file in the CPLEX LP format.
    pub fn to_lp(&self) -> String {
        LpFile(self).to_string()
    }

    /// The text of a file in the free MPS format.
    pub fn to_mps(&self) -> String {
        MpsFile(self).to_string()
    }
}

/// A program that displays in the LP format.
struct LpFile<'a>(&'a IntegerProgram);

/// A program that displays in the free MPS format.
struct MpsFile<'a>(&'a IntegerProgram);

impl LpFile<'_> {
    fn sum(&self, out: &mut Formatter<'_>, terms: impl Iterator<Item = (usize, i64)>) -> fmt::Result {
        for (at, (variable, value)) in terms.enumerate() {
            let start = if at > 0 && at % TERMS_A_LINE == 0 { "\n  " } else { "" };
            let (sign, name) = (if value < 0 { '-' } else { '+' }, &self.0.variables[variable].name);
            match value.unsigned_abs() {
                1 => write!(out, "{start} {sign} {name}")?,
                size => write!(out, "{start} {sign} {size} {name}")?,
            }
        }
        Ok(())
    }
}

impl Display for LpFile<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let IntegerProgram { title, variables, rows, .. } = self.0;
        write!(out, "\\ {title}\nMinimize\n objective:")?;
        self.sum(out, variables.iter().map(|variable| variable.cost).enumerate().filter(|term| term.1 != 0))?;
        writeln!(out, "\nSubject To")?;
        for row in rows {
            write!(out, " {}:", row.name)?;
            self.sum(out, row.terms.iter().copied())?;
            let sense = match row.sense {
                Sense::AtMost => "<=",
                Sense::Equal => "=",
                Sense::AtLeast => ">=",
            };
            writeln!(out, " {sense} {}", row.bound)?;
        }
        let bounds = variables.iter().filter_map(|variable| Some((&variable.name, variable.upper?)));
        for (at, (name, upper)) in bounds.enumerate() {
            writeln!(out, "{} 0 <= {name} <= {upper}", if at == 0 { "Bounds\n" } else { "" })?;
        }
        for (at, variable) in variables.iter().filter(|variable| variable.integer).enumerate() {
            writeln!(out, "{} {}", if at == 0 { "General\n" } else { "" }, variable.name)?;
        }
        writeln!(out, "End")
    }
}

impl Display for MpsFile<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let IntegerProgram { title, variables, rows, .. } = self.0;
        // The word FREE keeps CBC from guessing fixed columns.
        writeln!(out, "* {title}\nNAME wsgdb FREE\nROWS\n N objective")?;
        let mut columns = vec![Vec::new(); variables.len()];
        for row in rows {
            let sense = match row.sense {
                Sense::AtMost => 'L',
                Sense::Equal => 'E',
                Sense::AtLeast => 'G',
            };
            writeln!(out, " {sense} {}", row.name)?;
            row.terms.iter().for_each(|&(variable, value)| columns[variable].push((&row.name, value)));
        }
        writeln!(out, "COLUMNS")?;
        let mut marked = false;
        let mut mark = |out: &mut Formatter<'_>, integer: bool| match std::mem::replace(&mut marked, integer)
        {
            was if was == integer => Ok(()),
            was => writeln!(out, " marker 'MARKER' '{}'", if was { "INTEND" } else { "INTORG" }),
        };
        for (variable, column) in variables.iter().zip(columns) {
            mark(out, variable.integer)?;
            if variable.cost != 0 {
                writeln!(out, " {} objective {}", variable.name, variable.cost)?;
            }
            column.iter().try_for_each(|(row, value)| writeln!(out, " {} {row} {value}", variable.name))?;
        }
        mark(out, false)?;
        writeln!(out, "RHS")?;
        for row in rows.iter().filter(|row| row.bound != 0) {
            writeln!(out, " rhs {} {}", row.name, row.bound)?;
        }
        // Some readers take an integer without bounds for a binary, so every variable has one.
        writeln!(out, "BOUNDS")?;
        for variable in variables {
            match variable.upper {
                Some(upper) => writeln!(out, " UP bound {} {upper}", variable.name)?,
                None => writeln!(out, " PL bound {}", variable.name)?,
            }
        }
        writeln!(out, "ENDATA")
    }
}
