use super::Capacity;
use crate::contract::Studied;

impl Studied for Capacity {}
