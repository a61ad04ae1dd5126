//! A residue without a lifetime.

use super::equality::identical;
use super::{OddModulus, Residue};
use crate::ct;
use core::fmt;

/// A [`Residue`] that borrows nothing, so that a struct can hold it beside its modulus. It stays in
/// Montgomery form, so attaching it costs only a comparison and a copy. It is wiped on drop.
///
/// ```
/// use ctpow::{DetachedResidue, Modulus, crypto_bigint::U256};
///
/// struct Group {
///     modulus: Modulus<{ U256::LIMBS }>,
///     generator: DetachedResidue<Modulus<{ U256::LIMBS }>>,
/// }
///
/// let modulus = Modulus::new(&U256::from_u32(497))?;
/// let group = Group { generator: modulus.residue(&U256::from_u32(4)).detach(), modulus };
/// let power = group.generator.attach(&group.modulus).pow(&U256::from_u32(13));
/// assert_eq!(power.retrieve()?, U256::from_u32(445));
/// # Ok::<(), ctpow::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct DetachedResidue<M: OddModulus> {
    words: M::Words,
    /// A copy of the modulus, which `attach` compares. It is 0 for an invalid residue, and so matches none.
    modulus: M::Words,
}

impl<M: OddModulus> Residue<'_, M> {
    /// A copy that does not borrow the modulus. [`DetachedResidue`] has an example.
    pub fn detach(&self) -> DetachedResidue<M> {
        let mut modulus = self.modulus().zero_words();
        if self.valid {
            modulus.as_mut().copy_from_slice(self.modulus().context().modulus());
        }
        DetachedResidue { words: self.words.clone(), modulus }
    }
}

impl<M: OddModulus> DetachedResidue<M> {
    /// Turns this back into a [`Residue`]. If `modulus` does not equal the one that it was detached from,
    /// the result is invalid, and [`retrieve`](Residue::retrieve) reports that.
    pub fn attach<'m>(&self, modulus: &'m M) -> Residue<'m, M> {
        let mut residue = Residue::zero(modulus);
        // Whether input is valid is public.
        residue.valid = identical(self.modulus.as_ref(), modulus.context().modulus()).declassify();
        if residue.valid {
            residue.words.as_mut().copy_from_slice(self.words.as_ref());
        }
        residue
    }
}

impl<M: OddModulus> Drop for DetachedResidue<M> {
    fn drop(&mut self) {
        ct::wipe(self.words.as_mut());
        ct::wipe(self.modulus.as_mut());
    }
}

impl<M: OddModulus> zeroize::ZeroizeOnDrop for DetachedResidue<M> {}

impl<M: OddModulus> fmt::Debug for DetachedResidue<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DetachedResidue").finish_non_exhaustive()
    }
}
