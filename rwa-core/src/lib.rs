//! Exact routing and wavelength assignment on a traffic engineering database.
