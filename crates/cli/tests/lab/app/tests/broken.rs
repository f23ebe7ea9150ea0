compile_error!("this binary does not build");
