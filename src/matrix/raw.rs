//! Schoolbook matrix multiplication, with each entry as one inner product of the kernel, and matrix
//! exponentiation by the methods of `pow`. Nothing here is generic, so it is compiled once, in this crate.

use crate::Error;
use crate::backend::{Kernel, MAX_LANES, Monoid, Summing};
use crate::ct::Mask;
use crate::engine::{Context, Depth, guard};
use crate::limbs::{self, AlignedBuffer, Natural, Word};
use crate::modulus::equality::identical;
use crate::pow::{Budget, Exponent, Method, Schedule};

/// The most terms that `Summing::dot` accepts.
const MAX_DIMENSION: usize = 1024;
const MAX_WORDS: usize = (16 << 20) / size_of::<Word>();

/// The limit on the window table of one exponentiation. One matrix always fits, in any kernel's
/// representation.
const TABLE_WORDS: usize = 4 * MAX_WORDS;

/// A matrix without its modulus: fully reduced integers of `len` words, row-major, not in Montgomery form.
#[derive(Clone)]
pub struct RawMatrix {
    pub rows: usize,
    pub columns: usize,
    len: usize,
    words: Natural,
}

impl RawMatrix {
    pub fn zero(context: Context<'_>, rows: usize, columns: usize) -> Result<Self, Error> {
        let (len, count) = (context.len(), Self::entry_count(context, rows, columns)?);
        Ok(Self { rows, columns, len, words: Natural::zero(count * len) })
    }

    /// The number of entries, if a matrix of this shape is within the limits.
    pub fn entry_count(context: Context<'_>, rows: usize, columns: usize) -> Result<usize, Error> {
        if rows == 0 || columns == 0 {
            return Err(Error::EmptyMatrix);
        }
        if rows.max(columns) > MAX_DIMENSION || rows * columns * context.len() > MAX_WORDS {
            return Err(Error::MatrixTooLarge);
        }
        Ok(rows * columns)
    }

    pub fn equals(&self, other: &Self) -> Mask {
        if self.rows == other.rows { identical(&self.words, &other.words) } else { Mask::FALSE }
    }

    pub fn entry(&self, row: usize, column: usize) -> &[Word] {
        &self.words[(row * self.columns + column) * self.len..][..self.len]
    }

    pub fn entry_mut(&mut self, row: usize, column: usize) -> &mut [Word] {
        &mut self.words[(row * self.columns + column) * self.len..][..self.len]
    }

    #[inline(never)]
    pub fn mul(&self, context: Context<'_>, other: &Self) -> Result<Self, Error> {
        guard(Depth::Shallow, || {
            if self.columns != other.rows {
                return Err(Error::ShapeMismatch);
            }
            let mut product = Self::zero(context, self.rows, other.columns)?;
            let element = context.summing_element_len();
            context.with_summing_kernel(0, &mut |kernel, _| {
                let (left, right) = (self.import(kernel, element), other.import(kernel, element));
                let mut columns = AlignedBuffer::new(right.len());
                transpose(&mut columns, &right, other.rows, element);
                let mut out = AlignedBuffer::new(self.rows * other.columns * element);
                for (out, row) in out
                    .chunks_exact_mut(other.columns * element)
                    .zip(left.chunks_exact(self.columns * element))
                {
                    row_times_columns(kernel, out, row, &columns, element);
                }
                product.export(kernel, &mut out, element);
            });
            Ok(product)
        })
    }

    #[inline(never)]
    pub fn pow(
        &self,
        context: Context<'_>,
        exponent: &[Word],
        method: Method,
    ) -> Result<Self, Error> {
        guard(Depth::Shallow, || {
            if self.rows != self.columns {
                return Err(Error::ShapeMismatch);
            }
            let (size, element, exponent) =
                (self.rows, context.summing_element_len(), Exponent::new(exponent));
            let whole = size * size * element;
            let schedule = schedule(method, exponent, whole, 8 * size * self.len);
            let mut power = self.clone();
            context.with_summing_kernel(2, &mut |kernel, space| {
                let (one, spare) = space.split_at_mut(element);
                import_reduced(kernel, one, &[1], &mut spare[..self.len]);
                let mut value = self.import(kernel, element);
                let (columns, row) =
                    (AlignedBuffer::new(whole), AlignedBuffer::new(size * element));
                let mut monoid = SquareMatrices { kernel, size, one, columns, row };
                schedule.run(
                    &mut monoid,
                    &mut value,
                    &[exponent],
                    &mut AlignedBuffer::new(schedule.elements() * whole),
                );
                power.export(kernel, &mut value, element);
            });
            Ok(power)
        })
    }

    fn import(&self, kernel: &mut dyn Kernel, element: usize) -> AlignedBuffer {
        let mut elements = AlignedBuffer::new(self.rows * self.columns * element);
        let mut spare = Natural::zero(self.len);
        for (out, entry) in
            elements.chunks_exact_mut(element).zip(self.words.chunks_exact(self.len))
        {
            import_reduced(kernel, out, entry, &mut spare);
        }
        elements
    }

    fn export(&mut self, kernel: &mut dyn Kernel, elements: &mut [Word], element: usize) {
        for (entry, element) in
            self.words.chunks_exact_mut(self.len).zip(elements.chunks_exact_mut(element))
        {
            kernel.export(entry, element);
        }
    }
}

/// Schedules `method` within `TABLE_WORDS`, for matrices of `whole` words. If no window table fits, it
/// falls back on the ladder, which needs space for only one matrix.
fn schedule(
    method: Method,
    exponent: Exponent<'_>,
    whole: usize,
    scans_per_multiplication: usize,
) -> Schedule {
    // The fixed window needs one more matrix, for the entry that it looked up.
    let entries = (TABLE_WORDS / whole).saturating_sub(1);
    let method = if entries < 2 { method.without_table() } else { method };
    Schedule::new(method, exponent, Budget { entries: entries.max(2), scans_per_multiplication })
}

/// Takes `value` into Montgomery form, fully reduced as `dot` needs it.
fn import_reduced(
    kernel: &mut dyn Kernel,
    element: &mut [Word],
    value: &[Word],
    spare: &mut [Word],
) {
    kernel.import(element, value);
    kernel.store(spare, element, 0);
    kernel.load(element, 0, spare, 0);
}

fn transpose(out: &mut [Word], matrix: &[Word], rows: usize, element: usize) {
    for (row, entries) in matrix.chunks_exact(matrix.len() / rows).enumerate() {
        for (column, entry) in entries.chunks_exact(element).enumerate() {
            out[(column * rows + row) * element..][..element].copy_from_slice(entry);
        }
    }
}

fn row_times_columns(
    kernel: &mut dyn Summing,
    out: &mut [Word],
    row: &[Word],
    columns: &[Word],
    element: usize,
) {
    for (out, column) in out.chunks_exact_mut(element).zip(columns.chunks_exact(row.len())) {
        kernel.dot(out, row, column);
    }
}

/// The monoid of square matrices, so that the methods of `pow` apply. Each element is a whole matrix.
struct SquareMatrices<'a> {
    kernel: &'a mut dyn Summing,
    size: usize,
    one: &'a [Word],
    /// The right factor, transposed.
    columns: AlignedBuffer,
    row: AlignedBuffer,
}

impl SquareMatrices<'_> {
    fn times_columns(&mut self, acc: &mut [Word]) {
        for out in acc.chunks_exact_mut(self.row.len()) {
            self.row.copy_from_slice(out);
            row_times_columns(self.kernel, out, &self.row, &self.columns, self.one.len());
        }
    }
}

impl Monoid for SquareMatrices<'_> {
    fn set_one(&mut self, out: &mut [Word]) {
        out.fill(0);
        for entry in out.chunks_exact_mut(self.one.len()).step_by(self.size + 1) {
            entry.copy_from_slice(self.one);
        }
    }

    fn mul(&mut self, acc: &mut [Word], factor: &[Word]) {
        transpose(&mut self.columns, factor, self.size, self.one.len());
        self.times_columns(acc);
    }

    fn square_times(&mut self, acc: &mut [Word], count: usize) {
        for _ in 0..count {
            transpose(&mut self.columns, acc, self.size, self.one.len());
            self.times_columns(acc);
        }
    }

    fn lookup(&self, out: &mut [Word], table: &[Word], indices: &[Word; MAX_LANES]) {
        limbs::lookup(out, table, indices[0]);
    }
}

#[cfg(test)]
mod tests;
