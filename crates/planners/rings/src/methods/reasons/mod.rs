//! Why a plan has no design. Rings can grow without limit, so locks clash, a demand has no route or the mesh is
//! too small.

pub mod locks;
pub mod mesh;
pub mod reach;
