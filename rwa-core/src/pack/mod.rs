//! The `pack` objective: the placement that leaves the most room for later requests.
