use super::Expansion;
use crate::contract::Studied;

impl Studied for Expansion {}
