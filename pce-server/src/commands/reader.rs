//! How a command reads the network that it is given, from a file or a URL.

use anyhow::Context;
use bytes::Bytes;
use rwa_core::Ted;

use crate::config::{FetchArgs, GridArgs, Location, built_in, print_notes};
use crate::fetch::Fetcher;

#[derive(Debug, Clone, Default, clap::Args)]
pub struct Reader {
    #[command(flatten)]
    pub grid: GridArgs,
    #[command(flatten)]
    pub fetch: FetchArgs,
}

impl Reader {
    /// The network at a location, with the import's notes on stderr, or the built-in one.
    pub fn load(&self, location: Option<&Location>) -> anyhow::Result<Ted> {
        let options = self.grid.options()?;
        let loaded = match location {
            Some(location) => ted_ingest::read(&self.bytes(location)?, &options).context(location.to_string())?,
            None => built_in(&options)?,
        };
        print_notes(&loaded);
        Ok(loaded.ted)
    }

    pub fn bytes(&self, location: &Location) -> anyhow::Result<Bytes> {
        let fetcher = match location {
            Location::File(path) => return Ok(ted_ingest::read_file(path)?.into()),
            Location::Url(url) => Fetcher::new(url, &self.fetch)?,
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let document = runtime.block_on(fetcher.get(None));
        // A lookup of a name that has timed out is still under way.
        runtime.shutdown_background();
        Ok(document?.context("the server sent nothing")?.bytes)
    }
}
