"""One self-contained page. Its styles and scripts lie beside these modules, and are copied into it."""
