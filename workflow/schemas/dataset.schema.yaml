description: One dataset; docs/own-data.md and docs/datasets.md explain the keys.
type: object
additionalProperties: false
properties:
  title: {type: string}
  citation: {type: string}
  rebuilt: {type: boolean, description: "Made again from other sources, and labelled so in every output."}
  experiments: {type: array, uniqueItems: true, items: {type: string}}

  path: {type: string, minLength: 1}
  url: {type: string, pattern: "^https?://"}
  sha256: &sha256 {type: string, pattern: "^[0-9a-fA-F]{64}$"}
  sources:
    description: Complete copies of the data, tried in order. Each maps file names to where they come from.
    type: array
    minItems: 1
    items:
      type: object
      minProperties: 1
      propertyNames: {pattern: "^[\\w-][\\w.-]*(/[\\w-][\\w.-]*)*$"}
      additionalProperties:
        type: object
        additionalProperties: false
        anyOf: [{required: [url]}, {required: [sha256]}]
        properties:
          url: {type: string, pattern: "^https?://"}
          sha256: *sha256
          git_blob: {type: string, pattern: "^[0-9a-f]{40}$"}
          optional: {type: boolean}
  download_megabytes: {type: number, minimum: 0}
  generate:
    type: object
    additionalProperties: false
    required: [vertices, events, bins]
    properties:
      vertices: {type: integer, minimum: 2}
      events: &count {type: integer, minimum: 1}
      bins: *count
      # Edges live for `window` bins (default 1) and have up to `rank` (3) members. Each size is `size_ratio`
      # (0.7) times as common as the one below.
      window: *count
      rank: {type: integer, minimum: 2}
      size_ratio: {type: number, exclusiveMinimum: 0, maximum: 1000}
      # Vertex i is drawn with weight (i + 5) to the power -`skew` (0.8).
      skew: {type: number, minimum: 0, maximum: 10}
      # The last bin has `growth` (1) times the events of the first.
      growth: {type: number, exclusiveMinimum: 0, maximum: 1.0e+12}
      # A `group_share` (0.3) of the events falls inside `groups` (2) of `group_size` (12), each of which
      # replaces a quarter of its members in every bin.
      groups: {type: integer, minimum: 0, maximum: 100000000}
      group_size: {type: integer, minimum: 2, maximum: 100000000}
      group_share: {type: number, minimum: 0, maximum: 1}
      # Query after so many updates, and not after each bin.
      query_every: *count
      # The same `seed` (0) gives the same stream.
      seed: {type: integer, minimum: 0, maximum: 4294967295}

  # The reading options, such as `bin`, `window` and `members`, are added here from cap/io/base/options.py.

  sample_seed: {type: integer, minimum: 0}
  expected:
    description: The statistics of the whole stream, before any slice.
    type: object
    additionalProperties: false
    properties:
      n: &statistic {type: integer, minimum: 0}
      rank: *statistic
      peak_edges: *statistic
      updates: *statistic
      queries: *statistic
  slice:
    type: object
    additionalProperties: false
    properties:
      bins: *count
      updates: *count

# The data comes from one place. A path may be laid over a catalogue entry's sources.
if: {not: {anyOf: [{required: [url]}, {required: [sources]}, {required: [generate]}]}}
then: {required: [path]}
dependentSchemas:
  url: {propertyNames: {not: {enum: [path, generate]}}}
  generate: {propertyNames: {enum: [title, citation, experiments, generate, repeats, exclude, sample_seed, expected, slice]}}
