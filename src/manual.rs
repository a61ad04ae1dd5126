//! The manual. Its pages are also in the package, as `docs/` and `SECURITY.md`. This module exists only in the
//! documentation.

/// A page's links to the others are references, which it defines by path at its end. The first definition of a
/// reference wins, so these replace them.
macro_rules! pages {
    ($($name:ident: $path:literal,)+) => {$(
        /// [choosing]: crate::manual::choosing
        /// [migrating]: crate::manual::migrating
        /// [recipes]: crate::manual::recipes
        /// [primes]: crate::manual::primes
        /// [rsa]: crate::manual::rsa
        /// [no-allocator]: crate::manual::rsa#verifying-with-no-allocator
        /// [performance]: crate::manual::performance
        /// [protocols]: crate::manual::performance#protocols
        /// [microcontroller]: crate::manual::performance#verifying-on-a-microcontroller
        /// [security]: crate::manual::security
        /// [public]: crate::manual::security#what-is-public
        /// [wiping]: crate::manual::security#the-guard-and-wiping
        /// [blinding]: crate::manual::security#why-rsa-signing-is-not-blinded
        /// [proofs]: crate::manual::proofs
        ///
        #[doc = include_str!($path)]
        pub mod $name {}
    )+};
}

pages! {
    choosing: "../docs/choosing.md",
    migrating: "../docs/migrating.md",
    recipes: "../docs/recipes.md",
    primes: "../docs/primes.md",
    rsa: "../docs/rsa.md",
    performance: "../docs/performance.md",
    security: "../SECURITY.md",
    proofs: "../docs/internals/proofs.md",
}

/// Runs the README's sample.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
