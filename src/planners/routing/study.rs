use super::Routing;
use crate::contract::Studied;

impl Studied for Routing {}
