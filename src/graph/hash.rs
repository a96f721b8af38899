//! The mixing functions behind every colour. Changing them changes every form.

/// Both halves of one wide product: a short dependency chain, which is what the sweeps wait for.
#[inline]
pub fn mix(value: u64) -> u64 {
    let product = u128::from(value ^ 0xd6e8_feb8_6659_fd93) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// Appends to a sequence hash, cheaply; finish with [`mix`] before adding hashes together.
#[inline]
pub fn chain(state: u64, next: u64) -> u64 {
    (state.rotate_left(23) ^ next).wrapping_mul(0xc2b2_ae3d_27d4_eb4f)
}

/// Hashes an ordered pair.
#[inline]
pub fn combine(first: u64, second: u64) -> u64 {
    mix(first.wrapping_mul(0xc2b2_ae3d_27d4_eb4f).rotate_left(29) ^ second ^ 0x2545_f491_4f6c_dd1d)
}
