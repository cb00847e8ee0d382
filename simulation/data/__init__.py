"""Banks' balance sheets: the bundled SVB table, and readers for tables and filings."""
