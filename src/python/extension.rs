//! The Python extension as a target of its own, so that it links the library that cargo has
//! already built. Wheels do not use it: maturin builds the library itself as the extension.

extern crate beweight;
