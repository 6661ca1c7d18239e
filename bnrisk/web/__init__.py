"""The local web app: routes over the public functions, drawn with the report's templates."""
