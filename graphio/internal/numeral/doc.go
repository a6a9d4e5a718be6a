// Package numeral reads numbers as programs, spreadsheets and people write them,
// and tells them from text and from missing values.
package numeral
