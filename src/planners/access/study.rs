use super::Access;
use crate::contract::Studied;

impl Studied for Access {}
