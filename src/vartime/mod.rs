//! Variable-time arithmetic, for public inputs. Everything here branches on its data, and nothing is wiped.
//!
//! No code that handles a secret may call into this module. The taint check fails if a case enters it.
//!
//! There are four entry points: `modexp` for `modexp_vartime`, `no_alloc` for RSA verification with
//! no allocator, `inverse` for inversion, and `jacobi` for the Jacobi symbol. Numbers are little-endian
//! slices of words, and B is the word radix.

pub(crate) mod inverse;
pub(crate) mod jacobi;
#[cfg(any(feature = "alloc", feature = "rsa-verify"))]
mod long_division;
#[cfg(feature = "rsa-verify")]
pub(crate) mod no_alloc;
#[cfg(all(feature = "rsa-verify", target_arch = "x86_64"))]
mod no_alloc_ifma;
#[cfg_attr(not(feature = "alloc"), allow(dead_code))]
mod number;

cfg_if::cfg_if! {
    if #[cfg(feature = "alloc")] {
        mod classical;
        mod even;
        mod low_product;
        mod modexp;
        mod multiply;
        mod odd;
        mod power_of_two;
        mod remainder;
        mod single_word;
        mod subquadratic;
        mod two_words;
        mod windows;

        pub use modexp::modexp_vartime;
    }
}
