//! The Arrow C stream interface, through which pandas, polars, pyarrow and DuckDB read.

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchIterator};
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, SchemaRef};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::batch::Batch;
use crate::errors::{OrRaise, without_panic};
use crate::signals::{repeat_interrupt, thread_number};
use crate::values::{Heading, Value, cell};
use crate::work::Work;

pub type Capsule<'py> = Bound<'py, PyCapsule>;

pub fn export_schema<'py>(py: Python<'py>, schema: &SchemaRef) -> PyResult<Capsule<'py>> {
    let schema =
        FFI_ArrowSchema::try_from(&**schema).map_err(|error| PyValueError::new_err(error.to_string()))?;
    PyCapsule::new_with_value(py, schema, c"arrow_schema")
}

fn export(
    py: Python<'_>,
    schema: SchemaRef,
    batches: impl Iterator<Item = Result<RecordBatch, ArrowError>> + Send + 'static,
) -> PyResult<Capsule<'_>> {
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new(batches, schema)));
    PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
}

/// The stream of the batches that `work` hands over. Releasing it stops the work.
pub fn export_work(py: Python<'_>, schema: SchemaRef, mut work: Work<RecordBatch>) -> PyResult<Capsule<'_>> {
    let main: usize = py.import("threading")?.call_method0("main_thread")?.getattr("ident")?.extract()?;
    let next = move || {
        // Another thread must not ask for the GIL: the main thread may hold it while it waits for that thread.
        let on_main = |py: Python<'_>| {
            work.next(py).map_err(|error| {
                // The interface carries only text, and the reader makes an error of its own from it.
                if error.is_instance_of::<PyKeyboardInterrupt>(py) {
                    let text = error.to_string();
                    repeat_interrupt();
                    return text;
                }
                error.to_string()
            })
        };
        let batch = (thread_number() == main).then(|| Python::try_attach(on_main)).flatten();
        let batch = batch.unwrap_or_else(|| work.next_without_python().map_err(|error| error.to_string()));
        batch.map_err(|text| ArrowError::ExternalError(text.replace('\0', "\\0").into())).transpose()
    };
    export(py, schema, std::iter::from_fn(next))
}

/// Rows that are all in memory. There is at least one batch, for the sake of its schema.
#[pyclass(frozen, module = "wsgdb._native")]
pub struct Batches(pub Vec<RecordBatch>);

#[pymethods]
impl Batches {
    #[new]
    fn new(
        py: Python<'_>,
        headings: Vec<Heading>,
        rows: Vec<Vec<Value<'_>>>,
        floats: bool,
    ) -> PyResult<Self> {
        let rows = rows.iter().map(|row| row.iter().map(cell).collect()).collect::<PyResult<Vec<_>>>()?;
        Ok(Self(vec![without_panic(|| Batch::of(&headings, &rows, floats).into_arrow()).or_raise(py)?]))
    }

    /// The interface lets a stream keep its own schema, whatever the reader asks for.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Value<'py>>,
    ) -> PyResult<Capsule<'py>> {
        drop(requested_schema);
        export(py, self.0[0].schema(), self.0.clone().into_iter().map(Ok))
    }
}
