use super::Coverage;
use crate::contract::Studied;

impl Studied for Coverage {}
