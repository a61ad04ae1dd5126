//! What a backend gives the layers above.

use crate::ct::Mask;
use crate::limbs::{self, Word};

/// The most operands that any kernel works on side by side.
pub const MAX_LANES: usize = 8;

/// An odd modulus m and what is precomputed from it. The slices are equally long.
#[derive(Clone, Copy)]
pub struct Constants<'a> {
    pub modulus: &'a [Word],
    /// R² mod m, where R is 2 to the width of `modulus`.
    pub r_squared: &'a [Word],
    /// The same for the larger R of the IFMA row kernel; zero if that is not allowed.
    #[allow(dead_code)] // Only x86-64 has that kernel.
    pub vector_r_squared: &'a [Word],
    /// -1/m modulo the word radix.
    pub neg_inverse: Word,
}

/// What a kernel needs and costs, known before it is built.
#[derive(Clone, Copy)]
pub struct Footprint {
    /// Words in one element.
    pub element: usize,
    /// Words of zeroed scratch space for the kernel itself.
    pub state: usize,
    /// About how many table entries can be scanned in the time of one product.
    pub scans_per_product: usize,
}

/// Work to do with a kernel, which lives only for the call.
pub type Job<'a> = &'a mut dyn FnMut(&mut dyn Kernel);

/// All that an exponentiation needs: an associative product with an identity.
///
/// An element is a word slice in the implementation's own form, and may hold several independent
/// operands, one in each lane. No method leaks the contents of an element, an index or a mask.
pub trait Monoid {
    fn set_one(&mut self, out: &mut [Word]);

    fn mul(&mut self, acc: &mut [Word], factor: &[Word]);

    fn square(&mut self, acc: &mut [Word]);

    fn square_times(&mut self, acc: &mut [Word], count: usize) {
        for _ in 0..count {
            self.square(acc);
        }
    }

    /// Copies entry `indices[lane]` of `table` into each lane of `out`, reading every entry.
    /// The table has at most 64 entries.
    fn lookup(&self, out: &mut [Word], table: &[Word], indices: &[Word; MAX_LANES]) {
        limbs::lookup(out, table, indices[0]);
    }

    fn swap_if(&self, mask: Mask, a: &mut [Word], b: &mut [Word]) {
        limbs::swap_if(mask, a, b);
    }
}

/// Montgomery arithmetic: the product of a and b is congruent to a·b/R, for the kernel's own R.
pub trait Kernel: Monoid {
    /// Writes `value << shift` into one lane, in the kernel's radix. `value` is no longer than the
    /// modulus, and `shift` at most the bits by which R exceeds that length.
    fn load(&self, element: &mut [Word], lane: usize, value: &[Word], shift: usize);

    /// Writes one lane to `out`, fully reduced. `element` must be a product that had a reduced
    /// factor, or come from `dot`.
    fn store(&mut self, out: &mut [Word], element: &[Word], lane: usize);

    /// Takes loaded integers into Montgomery form.
    fn enter(&mut self, element: &mut [Word]);

    /// Takes an element out of Montgomery form, ready for `store`.
    fn leave(&mut self, element: &mut [Word]);

    /// Takes an integer into the first lane, in Montgomery form.
    fn import(&mut self, element: &mut [Word], value: &[Word]) {
        self.load(element, 0, value, 0);
        self.enter(element);
    }

    /// Takes the first lane back to an integer, and clobbers `element`.
    fn export(&mut self, out: &mut [Word], element: &mut [Word]) {
        self.leave(element);
        self.store(out, element, 0);
    }

    /// The fully reduced sum of the products of corresponding elements of `a` and `b`, which hold
    /// up to 1,024 fully reduced elements each. Only kernels of one lane are asked for it.
    #[cfg(feature = "alloc")]
    fn dot(&mut self, _out: &mut [Word], _a: &[Word], _b: &[Word]) {
        unreachable!("matrices use kernels of one lane");
    }
}
