//! Whole powers.

/// The product of `n` copies of `x`, in the one order that all engines use.
#[inline(always)]
pub fn repeated_product<V: Clone>(
    x: V,
    mut n: u32,
    mut multiply: impl FnMut(V, V) -> V,
) -> Option<V> {
    let mut square = x;
    let mut product = None;
    loop {
        if n & 1 == 1 {
            product = Some(match product {
                Some(product) => multiply(product, square.clone()),
                None => square.clone(),
            });
        }
        n >>= 1;
        if n == 0 {
            return product;
        }
        square = multiply(square.clone(), square);
    }
}
