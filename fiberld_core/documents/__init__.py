"""What all reports and spreadsheets are made of."""
