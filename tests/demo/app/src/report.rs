/// The part of a store that report plug-ins may use.
#[iface::sub_interface_of(store::Store)]
pub trait Reader {
    fn get(&self, key: &str) -> Option<String>;
    fn size(&self) -> usize;
}

pub fn describe(reader: &dyn Reader, key: &str) -> String {
    format!("{key} is {:?}; keys: {:?}", reader.get(key), reader.size())
}
