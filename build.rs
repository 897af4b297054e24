//! Finds libxc. The `mpi`, `hdf5` and `fftw` crates find their own libraries.

fn main() {
    if let Err(error) = pkg_config::Config::new().atleast_version("5").probe("libxc") {
        panic!(
            "libxc 5 or later is needed: install libxc-dev, or add its folder to PKG_CONFIG_PATH\n{error}"
        );
    }
}
