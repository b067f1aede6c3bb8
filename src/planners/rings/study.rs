use super::Rings;
use crate::contract::Studied;

impl Studied for Rings {}
