use super::Rehoming;
use crate::contract::Studied;

impl Studied for Rehoming {}
