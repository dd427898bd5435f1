//! Implicit analysis: its keywords, and the algebra that knows nothing of elements.

pub mod controls;
pub mod gmres;
pub mod lanczos;
pub mod numbering;
pub mod quasi_newton;
pub mod read;
pub mod reduction;
pub mod system;
pub mod vectors;
