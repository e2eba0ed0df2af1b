//! One class or game.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use wsgdb::inspect::{self, VOTER_COLUMNS, choose};
use wsgdb::model::parse_exact;
use wsgdb::{Context, Result};

use crate::errors::OrRaise;
use crate::values::{Heading, Table, Value, heading, numbers, table, value};
use crate::work::{run, run_briefly};

/// Up to so many voters or items, every column is done in a moment, and the power indices in less time than it
/// takes to wake another thread.
const BRIEF: usize = 12;

#[pyclass(frozen, module = "wsgdb._native")]
pub struct Subject(Arc<inspect::Subject>);

impl Subject {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&inspect::Subject, &Context) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        if self.0.n() <= BRIEF {
            return run_briefly(py, |context| job(&self.0, context));
        }
        let subject = Arc::clone(&self.0);
        run(py, move |context| job(&subject, context))
    }

    fn make(
        py: Python<'_>,
        job: impl FnOnce(&Context) -> Result<inspect::Subject> + Send + 'static,
    ) -> PyResult<Self> {
        run(py, job).map(|subject| Self(subject.into()))
    }
}

#[pymethods]
impl Subject {
    /// The quick way to a game. It gives nothing unless the numbers are small integers that make a game.
    #[staticmethod]
    fn plain_game(quota: &Value<'_>, weights: &Bound<'_, PyTuple>) -> Option<Self> {
        let mut wholes = Vec::with_capacity(weights.len());
        for weight in weights.iter_borrowed() {
            wholes.push(weight.extract().ok()?);
        }
        inspect::Subject::game(quota.extract().ok()?, &wholes).ok().map(|subject| Self(subject.into()))
    }

    #[staticmethod]
    fn game(
        py: Python<'_>,
        quota: String,
        weights: Vec<String>,
        names: Option<Vec<String>>,
        unit: Option<String>,
    ) -> PyResult<Self> {
        Self::make(py, move |context| match unit {
            Some(unit) => {
                inspect::Subject::weighted_rounded(&quota, numbers(&weights)?, names, &unit, context)
            }
            None => inspect::Subject::weighted(&quota, numbers(&weights)?, names, context),
        })
    }

    #[staticmethod]
    fn pattern_class(py: Python<'_>, capacity: String, lengths: Vec<String>) -> PyResult<Self> {
        Self::make(py, move |_| inspect::Subject::class(&parse_exact(&capacity)?, numbers(&lengths)?))
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: String, unit: Option<String>) -> PyResult<Self> {
        Self::make(py, move |context| match unit {
            Some(unit) => inspect::Subject::parse_rounded(&text, &unit, context),
            None => inspect::Subject::parse(&text, context),
        })
    }

    #[getter]
    fn is_class(&self) -> bool {
        self.0.is_class()
    }

    #[getter]
    fn headings(&self) -> Vec<Heading> {
        self.0.columns().iter().map(heading).collect()
    }

    fn cell<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Value<'py>> {
        let column = match self.0.columns().iter().find(|column| column.name == name) {
            Some(&column) => column,
            None => choose(self.0.columns(), &[name]).or_raise(py)?[0],
        };
        value(py, &self.ask(py, move |subject, context| subject.cell(column.name, context))?, column.kind)
    }

    fn row<'py>(&self, py: Python<'py>, names: Vec<String>) -> PyResult<Table<'py>> {
        let columns = choose(self.0.columns(), &names).or_raise(py)?;
        let asked = columns.clone();
        table(py, &columns, [self.ask(py, move |subject, context| subject.row(&asked, context))?])
    }

    fn voter_rows<'py>(&self, py: Python<'py>, names: Vec<String>) -> PyResult<Table<'py>> {
        let columns = choose(VOTER_COLUMNS, &names).or_raise(py)?;
        let asked = columns.clone();
        table(py, &columns, self.ask(py, move |subject, context| subject.voter_rows(&asked, context))?)
    }

    fn notation(&self) -> String {
        self.0.to_string()
    }
}
