"""The HTML report and the spreadsheets."""
