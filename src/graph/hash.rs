//! The mixing functions behind every colour. Changing them changes every form.

#[inline]
pub fn mix(value: u64) -> u64 {
    let value = (value ^ (value >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 29)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    value ^ (value >> 32)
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
