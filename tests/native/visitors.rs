//! A site's own visitors, and the agent in their browser.
