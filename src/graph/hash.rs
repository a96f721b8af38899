//! The mixing functions behind every colour. Changing them changes every form.

/// Both halves of one wide product: a short dependency chain, which is what the sweeps wait for.
#[inline]
pub const fn mix(value: u64) -> u64 {
    let product = (value ^ 0xd6e8_feb8_6659_fd93) as u128 * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// Hashes an ordered pair.
#[inline]
pub fn combine(first: u64, second: u64) -> u64 {
    mix(first.wrapping_mul(0xc2b2_ae3d_27d4_eb4f).rotate_left(29) ^ second ^ 0x2545_f491_4f6c_dd1d)
}
