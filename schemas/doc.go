// Package schemas declares, once and as data, the layout of stored results
// and the JSON that tonewalk reads and prints. The writer, the validator and
// the documentation all follow these declarations.
//
// A layout is a [Group]: a list of fields, each a dataset or an attribute. A scale
// is a dataset that labels an axis of others, and a stamp is the attributes that
// say how a stage's group was made.
package schemas
