fn main() {
    iface_build::check();
}
