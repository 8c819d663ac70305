package mca

// An Item is one of the optional properties of ST 377-4, Table 3, that levels
// pass to one another.
type Item int

// The items, in the order of Table 3.
const (
	Language Item = iota
	Title
	TitleVersion
	TitleSubVersion
	Episode
	PartitionKind
	PartitionNumber
	AudioContentKind
	AudioElementKind
	Content
	UseClass
	ContentSubtype
	ContentDifferentiator
	LanguageAttribute
	AdditionalLanguages
	AdditionalLanguageAttributes
	itemCount
)

var itemNames = [itemCount]string{
	Language:                     "lang",
	Title:                        "title",
	TitleVersion:                 "title_version",
	TitleSubVersion:              "title_sub_version",
	Episode:                      "episode",
	PartitionKind:                "partition_kind",
	PartitionNumber:              "partition_number",
	AudioContentKind:             "audio_content_kind",
	AudioElementKind:             "audio_element_kind",
	Content:                      "content",
	UseClass:                     "use_class",
	ContentSubtype:               "content_subtype",
	ContentDifferentiator:        "content_differentiator",
	LanguageAttribute:            "spoken_language_attribute",
	AdditionalLanguages:          "additional_spoken_languages",
	AdditionalLanguageAttributes: "additional_language_attributes",
}

// String returns the name that layouts and reports use for the item.
func (i Item) String() string { return itemNames[i] }

// AllItems returns every item in the order of Table 3.
func AllItems() []Item {
	items := make([]Item, itemCount)
	for i := range items {
		items[i] = Item(i)
	}
	return items
}

// Items holds the values of a label's items. An absent item reads as "".
type Items map[Item]string

// inherit gives items every value that it lacks and on which all of the
// others that have it agree.
func (items Items) inherit(others ...Items) {
	for item := range itemCount {
		if items[item] != "" {
			continue
		}
		if value := agreed(item, others); value != "" {
			items[item] = value
		}
	}
}

func agreed(item Item, all []Items) string {
	var value string
	for _, items := range all {
		switch v := items[item]; {
		case v == "":
		case value == "":
			value = v
		case v != value:
			return ""
		}
	}
	return value
}
