use super::Conduit;
use crate::contract::Studied;

impl Studied for Conduit {}
