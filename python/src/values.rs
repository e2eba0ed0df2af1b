//! Cells as Python values, and back.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyFloat, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use wsgdb::rows::{Cell, Column, Kind};

pub type Value<'py> = Bound<'py, PyAny>;

/// A column as Python knows it: its name, the type of its innermost values, and the number of lists around them.
pub type Heading = (String, String, usize);

/// The headings and the rows of a whole answer.
pub type Table<'py> = (Vec<Heading>, Vec<Bound<'py, PyTuple>>);

pub fn heading(column: &Column) -> Heading {
    let (mut kind, mut depth) = (column.kind, 0);
    while let Kind::List(item) = kind {
        (kind, depth) = (*item, depth + 1);
    }
    let name = match kind {
        Kind::Int | Kind::BigInt => "int",
        Kind::Fraction | Kind::BigFraction => "Fraction",
        Kind::Float => "float",
        Kind::Bool => "bool",
        _ => "str",
    };
    (column.name.into(), name.into(), depth)
}

pub fn table<'py>(
    py: Python<'py>,
    columns: &[Column],
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> PyResult<Table<'py>> {
    let row =
        |cells: Vec<Cell>| tuple(py, cells.iter().zip(columns).map(|(c, column)| value(py, c, column.kind)));
    Ok((columns.iter().map(heading).collect(), rows.into_iter().map(row).collect::<PyResult<_>>()?))
}

pub fn tuple<'py>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<Value<'py>>>,
) -> PyResult<Bound<'py, PyTuple>> {
    let mut values = Vec::with_capacity(items.size_hint().0);
    for item in items {
        values.push(item?);
    }
    PyTuple::new(py, values)
}

pub fn value<'py>(py: Python<'py>, cell: &Cell, kind: Kind) -> PyResult<Value<'py>> {
    // Under the stable ABI, a big integer takes a detour through bytes.
    let int = |whole: &BigInt| {
        whole.to_i64().map_or_else(|| whole.into_bound_py_any(py), |i| i.into_bound_py_any(py))
    };
    match (cell, kind) {
        (Cell::Exact(exact), Kind::Int | Kind::BigInt) if exact.is_integer() => int(exact.numer()),
        (Cell::Exact(exact), _) => fraction(int(exact.numer())?, int(exact.denom())?),
        (Cell::Float(float), _) => float.into_bound_py_any(py),
        (Cell::Bool(truth), _) => truth.into_bound_py_any(py),
        (Cell::Text(text), _) => text.into_bound_py_any(py),
        (Cell::List(items), Kind::List(&kind)) => {
            tuple(py, items.iter().map(|item| value(py, item, kind))).map(Bound::into_any)
        }
        _ => Ok(py.None().into_bound(py)),
    }
}

/// The `Fraction` with these parts, which must be in lowest terms, with a positive denominator.
pub fn fraction<'py>(numerator: Value<'py>, denominator: Value<'py>) -> PyResult<Value<'py>> {
    static MAKER: PyOnceLock<FractionMaker> = PyOnceLock::new();
    let py = numerator.py();
    let maker = MAKER.get_or_try_init(py, || FractionMaker::new(py))?;
    if maker.can_fill {
        maker.fill(numerator, denominator)
    } else {
        maker.class.bind(py).call1((numerator, denominator))
    }
}

/// `Fraction(a, b)` runs Python code that reduces again, and takes longer than a small game's whole Banzhaf index.
/// So where a trial shows that it gives the same object, we fill the two slots ourselves.
struct FractionMaker {
    class: Py<PyAny>,
    allocate: Py<PyAny>,
    arguments: Py<PyTuple>,
    can_fill: bool,
}

impl FractionMaker {
    fn new(py: Python<'_>) -> PyResult<Self> {
        let class = py.import("fractions")?.getattr("Fraction")?;
        let allocate = py.get_type::<PyAny>().getattr("__new__")?.unbind();
        let arguments = PyTuple::new(py, [&class])?.unbind();
        let maker = Self { class: class.clone().unbind(), allocate, arguments, can_fill: false };
        let trial = || {
            let filled = maker.fill(2.into_bound_py_any(py)?, 3.into_bound_py_any(py)?)?;
            PyResult::Ok(class.getattr("__slots__")?.len()? == 2 && filled.eq(class.call1((2, 3))?)?)
        };
        Ok(Self { can_fill: trial().unwrap_or(false), ..maker })
    }

    fn fill<'py>(&self, numerator: Value<'py>, denominator: Value<'py>) -> PyResult<Value<'py>> {
        let py = numerator.py();
        let fraction = self.allocate.bind(py).call1(self.arguments.bind(py))?;
        fraction.setattr(intern!(py, "_numerator"), numerator)?;
        fraction.setattr(intern!(py, "_denominator"), denominator)?;
        Ok(fraction)
    }
}

/// The inverse of [`value`].
pub fn cell(value: &Value<'_>) -> PyResult<Cell> {
    Ok(if value.is_none() {
        Cell::Missing
    } else if value.is_instance_of::<PyBool>() {
        Cell::Bool(value.extract()?)
    } else if value.is_instance_of::<PyFloat>() {
        Cell::Float(value.extract()?)
    } else if value.is_instance_of::<PyString>() {
        Cell::Text(value.extract()?)
    } else if let Ok(items) = value.cast::<PyTuple>() {
        Cell::List(items.iter().map(|item| cell(&item)).collect::<PyResult<_>>()?)
    } else {
        let part = |name| value.getattr(name)?.extract::<BigInt>();
        Cell::Exact(BigRational::new_raw(part("numerator")?, part("denominator")?))
    })
}

/// Reads numbers that Python has written as text.
pub fn numbers(texts: &[String]) -> wsgdb::Result<Vec<BigRational>> {
    texts.iter().map(|text| wsgdb::model::parse_exact(text)).collect()
}
