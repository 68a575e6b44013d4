package jsonschema

import (
	"regexp"

	v5 "github.com/santhosh-tekuri/jsonschema/v5"
)

// draft is a release of JSON Schema. Later ones are greater; 0 is none.
type draft int

const (
	draft4 draft = iota + 1
	draft6
	draft7
	draft2019
	draft2020
)

var (
	newestFirst = []draft{draft2020, draft2019, draft7, draft6, draft4}
	draftLabels = [...]string{"", "draft-04", "draft-06", "draft-07", "draft/2019-09", "draft/2020-12"}
	v5Drafts    = [...]*v5.Draft{nil, v5.Draft4, v5.Draft6, v5.Draft7, v5.Draft2019, v5.Draft2020}
	draftURI    = regexp.MustCompile(`^https?://json-schema\.org/(?:(draft[-/][\w-]+)/)?(?:hyper-)?schema(?:#/?)?$`)
)

func (d draft) name() string { return "JsonSchema/" + draftLabels[d] }

func draftNamed(name string) draft {
	for _, d := range newestFirst {
		if d.name() == name {
			return d
		}
	}
	return 0
}

// draftAt returns the draft that a $schema names, and whether the URI is json-schema.org's. The
// draft is 0 for the undated URI, and for drafts that are not supported.
func draftAt(uri string) (d draft, official bool) {
	parts := draftURI.FindStringSubmatch(uri)
	if parts == nil {
		return 0, false
	}
	return draftNamed("JsonSchema/" + parts[1]), true
}

// shape is what the metaschemas require of a keyword's value.
type shape int

const (
	anything shape = iota
	aString
	aBoolean
	aNumber
	aPositive
	aCount
	aBound
	anArray
	anEnum
	aType
	aNameList
	nameLists
	anAnchor
	aRecursiveAnchor
	aVocabulary
	aReference
	aSchema
	schemaList
	schemaMap
	schemaOrList
	schemasOrNames
)

type keyword struct {
	shape shape
	// until is 0 for a keyword that is still current.
	since, until draft
	vocabulary   string
}

func (k keyword) in(d draft) bool { return d >= k.since && (k.until == 0 || d <= k.until) }

const (
	core        = "core"
	applicator  = "applicator"
	unevaluated = "unevaluated"
	validation  = "validation"
	annotation  = "meta-data"
)

var keywords = map[string]keyword{
	"$schema":               {aString, draft4, 0, core},
	"id":                    {aString, draft4, draft4, core},
	"$id":                   {aString, draft6, 0, core},
	"$comment":              {aString, draft7, 0, core},
	"$ref":                  {aReference, draft4, 0, core},
	"$recursiveRef":         {aReference, draft2019, draft2019, core},
	"$dynamicRef":           {aReference, draft2020, 0, core},
	"$anchor":               {anAnchor, draft2019, 0, core},
	"$dynamicAnchor":        {anAnchor, draft2020, 0, core},
	"$recursiveAnchor":      {aRecursiveAnchor, draft2019, 0, core},
	"$vocabulary":           {aVocabulary, draft2019, 0, core},
	"definitions":           {schemaMap, draft4, 0, core},
	"$defs":                 {schemaMap, draft2019, 0, core},
	"title":                 {aString, draft4, 0, annotation},
	"description":           {aString, draft4, 0, annotation},
	"format":                {aString, draft4, 0, annotation},
	"default":               {anything, draft4, 0, annotation},
	"examples":              {anArray, draft6, 0, annotation},
	"readOnly":              {aBoolean, draft7, 0, annotation},
	"writeOnly":             {aBoolean, draft7, 0, annotation},
	"deprecated":            {aBoolean, draft2019, 0, annotation},
	"contentEncoding":       {aString, draft7, 0, annotation},
	"contentMediaType":      {aString, draft7, 0, annotation},
	"contentSchema":         {aSchema, draft2019, 0, annotation},
	"type":                  {aType, draft4, 0, validation},
	"enum":                  {anEnum, draft4, 0, validation},
	"const":                 {anything, draft6, 0, validation},
	"multipleOf":            {aPositive, draft4, 0, validation},
	"minimum":               {aNumber, draft4, 0, validation},
	"maximum":               {aNumber, draft4, 0, validation},
	"exclusiveMinimum":      {aBound, draft4, 0, validation},
	"exclusiveMaximum":      {aBound, draft4, 0, validation},
	"minLength":             {aCount, draft4, 0, validation},
	"maxLength":             {aCount, draft4, 0, validation},
	"minItems":              {aCount, draft4, 0, validation},
	"maxItems":              {aCount, draft4, 0, validation},
	"minProperties":         {aCount, draft4, 0, validation},
	"maxProperties":         {aCount, draft4, 0, validation},
	"minContains":           {aCount, draft2019, 0, validation},
	"maxContains":           {aCount, draft2019, 0, validation},
	"pattern":               {aString, draft4, 0, validation},
	"uniqueItems":           {aBoolean, draft4, 0, validation},
	"required":              {aNameList, draft4, 0, validation},
	"dependentRequired":     {nameLists, draft2019, 0, validation},
	"allOf":                 {schemaList, draft4, 0, applicator},
	"anyOf":                 {schemaList, draft4, 0, applicator},
	"oneOf":                 {schemaList, draft4, 0, applicator},
	"not":                   {aSchema, draft4, 0, applicator},
	"additionalProperties":  {aSchema, draft4, 0, applicator},
	"additionalItems":       {aSchema, draft4, draft2019, applicator},
	"contains":              {aSchema, draft6, 0, applicator},
	"propertyNames":         {aSchema, draft6, 0, applicator},
	"if":                    {aSchema, draft7, 0, applicator},
	"then":                  {aSchema, draft7, 0, applicator},
	"else":                  {aSchema, draft7, 0, applicator},
	"properties":            {schemaMap, draft4, 0, applicator},
	"patternProperties":     {schemaMap, draft4, 0, applicator},
	"dependentSchemas":      {schemaMap, draft2019, 0, applicator},
	"dependencies":          {schemasOrNames, draft4, 0, applicator},
	"items":                 {schemaOrList, draft4, 0, applicator},
	"prefixItems":           {schemaList, draft2020, 0, applicator},
	"unevaluatedItems":      {aSchema, draft2019, 0, unevaluated},
	"unevaluatedProperties": {aSchema, draft2019, 0, unevaluated},
}
