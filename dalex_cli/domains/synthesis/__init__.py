"""Program synthesis by Code-Building GP: linear genomes, compiled by type into expressions."""
