from dinword.cli import main

main()
