//! The solver against independent truth: microlp, enumeration and the conditions of optimality.

mod linear;
mod mixed;
mod models;
mod planted;
mod playground;
mod reasons;
mod sharing;
