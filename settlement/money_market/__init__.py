"""Operations with two legs: repos, simultáneas, securities loans and interbank loans."""
